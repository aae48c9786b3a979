package org.cffs.admin.session;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.CharsetDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.cffs.cli.CommandException;
import org.cffs.internal.format.Printable;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * A path as bytes, which need not be UTF-8. On its way through the command line, each byte that is
 * not stands as a lone surrogate, from U+DC80 to U+DCFF.
 */
public final class RawPath {
  public static final RawPath ROOT = new RawPath(new byte[] {'/'});

  private static final int STRAY_BYTES = 0xDC00;
  private static final int REPLACEMENT = 0xFFFD;

  private final byte[] bytes;

  /** For an argument of this type. */
  public static final class Converter implements ITypeConverter<RawPath> {
    @Override
    public RawPath convert(String text) {
      if (text.isEmpty()) {
        throw new TypeConversionException("the path is empty");
      }
      return of(text);
    }
  }

  public RawPath(byte[] bytes) {
    this.bytes = bytes.clone();
  }

  /** From text in which each character stands for a byte. */
  public static RawPath ofLatin1(String text) {
    return new RawPath(text.getBytes(ISO_8859_1));
  }

  public static RawPath of(String argument) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int point : argument.codePoints().toArray()) {
      if ((point & ~0xFF) == STRAY_BYTES) {
        bytes.write(point);
      } else {
        bytes.writeBytes(Character.toString(point).getBytes(UTF_8));
      }
    }
    return new RawPath(bytes.toByteArray());
  }

  /** This process's arguments with the bytes that the JVM could not decode put back. */
  public static String[] recoverArguments(String[] decoded) {
    if (Arrays.stream(decoded).allMatch(argument -> argument.indexOf(REPLACEMENT) < 0)) {
      return decoded;
    }
    try {
      String[] words = Files.readString(Path.of("/proc/self/cmdline"), ISO_8859_1).split("\0", -1);
      return Arrays.stream(words, words.length - 1 - decoded.length, words.length - 1)
          .map(word -> toArgument(word.getBytes(ISO_8859_1)))
          .toArray(String[]::new);
    } catch (IOException noProc) {
      return decoded;
    }
  }

  static String toArgument(byte[] bytes) {
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer text = CharBuffer.allocate(bytes.length);
    while (decoder.reset().decode(in, text, true).isError()) {
      text.put((char) (STRAY_BYTES | Byte.toUnsignedInt(in.get())));
    }
    return text.flip().toString();
  }

  public byte[] bytes() {
    return bytes.clone();
  }

  public byte[] cString() {
    return Os.cString(bytes);
  }

  /** What the path leads to on the host. */
  FileStatus status() throws OsException {
    return FileStatus.at(Os.AT_FDCWD, cString(), 0);
  }

  /** For an image, which the JVM's own classes must be able to name. */
  Path toPath() {
    try {
      return Path.of(UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
    } catch (CharacterCodingException e) {
      throw new CommandException(this + ": the path of an image must be UTF-8", e);
    }
  }

  /** Escaped for printing. */
  @Override
  public String toString() {
    return Printable.escape(bytes);
  }
}
