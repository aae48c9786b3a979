package org.cffs.admin.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import com.google.gson.JsonSerializer;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.cffs.cli.CommandException;
import org.cffs.cli.Words;

/** Buffered output, with text in UTF-8. Unlike a PrintStream, it reports a failed write. */
public final class Output {
  private final String name;
  private final OutputStream stream;

  /** The other end of a pipe has been closed, which is no error to print. */
  public static final class ReaderGoneException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    ReaderGoneException(IOException cause) {
      super(cause);
    }
  }

  /** Loaded only if JSON is asked for. */
  private static final class Json {
    static final Gson COMPACT =
        new GsonBuilder()
            .serializeNulls()
            .registerTypeHierarchyAdapter(
                Enum.class,
                (JsonSerializer<Enum<?>>)
                    (value, type, context) -> new JsonPrimitive(Words.of(value)))
            .create();
    static final Gson PRETTY = COMPACT.newBuilder().setPrettyPrinting().create();
  }

  /** The name is for error messages. */
  public Output(String name, OutputStream stream) {
    this.name = name;
    this.stream = new BufferedOutputStream(stream, 1 << 16);
  }

  public void line(String text) {
    text(text + "\n");
  }

  public void text(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    bytes(bytes, bytes.length);
  }

  public void json(Object value) {
    line(Json.PRETTY.toJson(value));
  }

  /** The value on a single line, without the line's end. */
  public static String compactJson(Object value) {
    return Json.COMPACT.toJson(value);
  }

  /** A value for {@link #json} that has one more field before the record's own. */
  public static Object withField(String name, String value, Record rest) {
    JsonObject object = new JsonObject();
    object.addProperty(name, value);
    Json.COMPACT.toJsonTree(rest).getAsJsonObject().asMap().forEach(object::add);
    return object;
  }

  public void bytes(byte[] bytes, int count) {
    try {
      stream.write(bytes, 0, count);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** The same output for code that wants a stream. Its failures are unchecked, as they are here. */
  public OutputStream asStream() {
    return new OutputStream() {
      @Override
      public void write(int value) {
        bytes(new byte[] {(byte) value}, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int count) {
        try {
          stream.write(bytes, offset, count);
        } catch (IOException e) {
          throw failure(e);
        }
      }

      @Override
      public void flush() {
        Output.this.flush();
      }
    };
  }

  public void flush() {
    try {
      stream.flush();
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private RuntimeException failure(IOException cause) {
    return "Broken pipe".equals(cause.getMessage())
        ? new ReaderGoneException(cause)
        : new CommandException(name + ": " + cause.getMessage(), cause);
  }
}
