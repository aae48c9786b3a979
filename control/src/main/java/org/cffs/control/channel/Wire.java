package org.cffs.control.channel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonDeserializer;
import com.google.gson.JsonPrimitive;
import com.google.gson.JsonSerializer;
import com.google.gson.stream.JsonReader;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.util.Base64;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.RequestException;

/** Requests and replies as JSON. A request is preceded by a line that names its kind. */
final class Wire {
  private static final int MAX_DEPTH = 16;
  private static final Gson GSON =
      new GsonBuilder()
          .registerTypeAdapter(
              byte[].class,
              (JsonSerializer<byte[]>)
                  (bytes, type, context) ->
                      new JsonPrimitive(Base64.getEncoder().encodeToString(bytes)))
          .registerTypeAdapter(
              byte[].class,
              (JsonDeserializer<byte[]>)
                  (json, type, context) -> Base64.getDecoder().decode(json.getAsString()))
          .registerTypeAdapter(
              String.class,
              (JsonDeserializer<String>) (json, type, context) -> printable(json.getAsString()))
          .disableHtmlEscaping()
          .create();

  private Wire() {}

  static ByteBuffer encodeRequest(ControlRequest<?> request) {
    return bytes(request.getClass().getSimpleName() + "\n" + GSON.toJson(request));
  }

  static ControlRequest<?> decodeRequest(String text) {
    for (Class<?> kind : ControlRequest.class.getPermittedSubclasses()) {
      String firstLine = kind.getSimpleName() + "\n";
      if (text.startsWith(firstLine)) {
        return (ControlRequest<?>) decode(text.substring(firstLine.length()), kind);
      }
    }
    throw new RequestException("unknown control request");
  }

  static ByteBuffer encodeReply(Object reply) {
    return bytes(GSON.toJson(reply));
  }

  static <T> T decode(String json, Class<T> type) {
    try {
      JsonReader reader = GSON.newJsonReader(new StringReader(json));
      reader.setNestingLimit(MAX_DEPTH);
      return type.cast(requireNonNull(GSON.<T>fromJson(reader, type)));
    } catch (RuntimeException e) {
      throw new RequestException("malformed control message", e);
    }
  }

  /** Names arrive escaped, but any user can mount a daemon of their own: keep terminals safe. */
  static String printable(String text) {
    return text.replaceAll("\\p{Cc}", "?");
  }

  private static ByteBuffer bytes(String text) {
    return ByteBuffer.wrap(text.getBytes(UTF_8));
  }
}
