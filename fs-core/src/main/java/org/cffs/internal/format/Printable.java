package org.cffs.internal.format;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/** Shows names, which are bytes, to people. */
public final class Printable {
  private Printable() {}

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
