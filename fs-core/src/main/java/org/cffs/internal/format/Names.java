package org.cffs.internal.format;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** File names, which are bytes. */
public final class Names {
  private Names() {}

  /** Whether a directory may hold the name: not empty, "." or "..", and with no slash or NUL. */
  public static boolean isStorable(byte[] bytes, int from, int length) {
    boolean onlyDots = true;
    for (int at = from; at < from + length; at++) {
      if (bytes[at] == '/' || bytes[at] == 0) {
        return false;
      }
      onlyDots &= bytes[at] == '.';
    }
    return !onlyDots || length > 2;
  }

  /** What lies between a path's slashes, leaving out what is empty. */
  public static List<byte[]> split(byte[] path) {
    List<byte[]> names = new ArrayList<>();
    int start = 0;
    for (int end = 0; end <= path.length; end++) {
      if (end == path.length || path[end] == '/') {
        if (end > start) {
          names.add(Arrays.copyOfRange(path, start, end));
        }
        start = end + 1;
      }
    }
    return names;
  }

  public static boolean hasNul(byte[] bytes) {
    for (byte value : bytes) {
      if (value == 0) {
        return true;
      }
    }
    return false;
  }

  public static boolean isDot(byte[] name) {
    return name.length == 1 && name[0] == '.';
  }

  public static boolean isDotDot(byte[] name) {
    return name.length == 2 && name[0] == '.' && name[1] == '.';
  }

  /**
   * Printable text from which the bytes can be recovered. A backslash is doubled; what is not
   * UTF-8, and control and format characters, become {@code \xNN} for each byte.
   */
  public static String escape(byte[] name) {
    CharsetDecoder decoder = StandardCharsets.UTF_8.newDecoder();
    ByteBuffer input = ByteBuffer.wrap(name);
    CharBuffer decoded = CharBuffer.allocate(name.length);
    StringBuilder text = new StringBuilder();
    while (input.hasRemaining()) {
      CoderResult result = decoder.reset().decode(input, decoded.clear(), true);
      decoded.flip().codePoints().forEach(point -> appendEscaped(text, point));
      if (result.isError()) {
        appendHex(text, input.get());
      }
    }
    return text.toString();
  }

  private static void appendEscaped(StringBuilder text, int point) {
    int type = Character.getType(point);
    if (type == Character.CONTROL
        || type == Character.FORMAT
        || type == Character.LINE_SEPARATOR
        || type == Character.PARAGRAPH_SEPARATOR) {
      for (byte part : Character.toString(point).getBytes(StandardCharsets.UTF_8)) {
        appendHex(text, part);
      }
    } else if (point == '\\') {
      text.append("\\\\");
    } else {
      text.appendCodePoint(point);
    }
  }

  private static void appendHex(StringBuilder text, byte value) {
    text.append("\\x").append(HexFormat.of().toHexDigits(value));
  }
}
