package org.cffs.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.URLDecoder;
import java.nio.file.Path;
import java.util.HexFormat;

/**
 * The two parts of a URI such as {@code cffs:///home/data.img!/docs/a.txt}.
 *
 * @param inside the path within the image, which is "/" if the URI gives none
 */
@SuppressWarnings("ArrayRecordComponent") // Instances are never compared.
record ImageUri(Path image, byte[] inside) {
  static final String SCHEME = "cffs";

  private static final String SEPARATOR = "!/";
  private static final String UNESCAPED_MARKS = "/-._~$&'()*+,;=:@";

  /**
   * Also takes {@code cffs:data.img}, and {@code cffs:file:///data.img} in the manner of "jar:".
   */
  static ImageUri parse(URI uri) {
    if (!SCHEME.equalsIgnoreCase(uri.getScheme())) {
      throw new IllegalArgumentException(uri + ": the scheme is not " + SCHEME);
    }
    String text = uri.getRawSchemeSpecificPart().replaceFirst("^file:", "");
    if (uri.getRawFragment() != null || text.contains("?") || text.matches("//([^/].*)?")) {
      throw new IllegalArgumentException(
          uri + ": a host, a query or a fragment is not allowed; write cffs:///path/to/image");
    }
    int separator = text.indexOf(SEPARATOR);
    byte[] image = unescape(separator < 0 ? text : text.substring(0, separator));
    byte[] inside = unescape(separator < 0 ? "/" : text.substring(separator + 1));
    if (image.length == 0) {
      throw new IllegalArgumentException(uri + ": names no image; write cffs:///path/to/image");
    }
    // Only a URI can give the default file system a name as bytes.
    String directory = image[0] == '/' ? "file://" : Path.of("").toUri().toString();
    return new ImageUri(
        Path.of(URI.create(directory + escape(image).replaceAll("/+", "/"))), inside);
  }

  URI toUri() {
    String file = escape(unescape(image.toUri().getRawPath()));
    return URI.create(SCHEME + "://" + file + "!" + escape(inside));
  }

  private static String escape(byte[] bytes) {
    StringBuilder text = new StringBuilder();
    for (byte value : bytes) {
      if (value > 0 && (Character.isLetterOrDigit(value) || UNESCAPED_MARKS.indexOf(value) >= 0)) {
        text.append((char) value);
      } else {
        text.append('%').append(HexFormat.of().withUpperCase().toHexDigits(value));
      }
    }
    return text.toString();
  }

  private static byte[] unescape(String text) {
    // With one char for each byte, the decoder joins no escapes into characters.
    String raw = new String(text.replace("+", "%2B").getBytes(UTF_8), ISO_8859_1);
    String decoded = URLDecoder.decode(raw, ISO_8859_1);
    if (decoded.indexOf('\0') >= 0) {
      throw new IllegalArgumentException("Nul character not allowed");
    }
    return decoded.getBytes(ISO_8859_1);
  }
}
