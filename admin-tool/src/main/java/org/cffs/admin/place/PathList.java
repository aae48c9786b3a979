package org.cffs.admin.place;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.cffs.admin.session.RawPath;
import org.jspecify.annotations.Nullable;

/**
 * Reads a list of paths as editors and {@code find} write it. Paths are bytes, so the list is held
 * as Latin-1, and is converted only if a byte-order mark names its encoding.
 */
public final class PathList {
  private static final int MAX_BYTES = 64 << 20;
  private static final Pattern LINE_END = Pattern.compile("[\r\n]");
  private static final Pattern NUL = Pattern.compile("\0");

  /** The longer marks come first, since UTF-32LE's begins with UTF-16LE's. */
  private static final List<Charset> MARKED =
      List.of(Charset.forName("UTF-32LE"), Charset.forName("UTF-32BE"), UTF_16LE, UTF_16BE);

  /**
   * One path of a list. Blanks around a line are usually a slip, but can belong to the name.
   *
   * @param trimmed the path without such blanks, if it has any
   */
  public record Entry(RawPath written, @Nullable RawPath trimmed) {
    /** The path as written comes first. */
    public Stream<RawPath> readings() {
      return trimmed == null ? Stream.of(written) : Stream.of(written, trimmed);
    }

    public RawPath choose(Predicate<RawPath> exists) {
      return trimmed == null || exists.test(written) ? written : trimmed;
    }
  }

  private PathList() {}

  /** Without {@code nulSeparated}, a list is taken to be so if it holds a NUL. */
  public static List<Entry> read(InputStream in, boolean nulSeparated) throws IOException {
    byte[] bytes = in.readNBytes(MAX_BYTES + 1);
    if (bytes.length > MAX_BYTES) {
      throw new IOException("the list is longer than 64 MiB; split it");
    }
    String text = new String(bytes, ISO_8859_1);
    if (!nulSeparated) {
      text = decodeMarked(text);
      refuseUnmarkedUtf16(text);
    }
    boolean byNul = nulSeparated || text.indexOf(0) >= 0;
    return (byNul ? NUL : LINE_END)
        .splitAsStream(text)
        .filter(entry -> byNul ? !entry.isEmpty() : !entry.trim().isEmpty())
        .map(
            entry ->
                new Entry(
                    RawPath.ofLatin1(entry),
                    byNul || entry.equals(entry.trim()) ? null : RawPath.ofLatin1(entry.trim())))
        .toList();
  }

  private static String decodeMarked(String raw) throws IOException {
    for (Charset charset : MARKED) {
      if (raw.startsWith(mark(charset))) {
        String body = raw.substring(mark(charset).length());
        try {
          ByteBuffer encoded = ByteBuffer.wrap(body.getBytes(ISO_8859_1));
          String decoded = charset.newDecoder().decode(encoded).toString();
          return new String(decoded.getBytes(UTF_8), ISO_8859_1);
        } catch (CharacterCodingException e) {
          throw new IOException(
              "the list is marked as " + charset + " but is not; save it as UTF-8", e);
        }
      }
    }
    // Lists that were joined keep a mark at the start of each.
    return raw.replaceAll("(?:^|(?<=[\r\n]))(?:" + mark(UTF_8) + ")+", "");
  }

  /** Taken as separated by NULs, such a list would name "/" and every single letter. */
  private static void refuseUnmarkedUtf16(String text) throws IOException {
    long nuls = text.chars().filter(c -> c == 0).count();
    boolean hasSeparators =
        text.contains("\n\0") || text.contains("\0\n") || text.contains("\0/\0");
    if (hasSeparators && 3 * nuls > text.length()) {
      throw new IOException(
          "the list looks like UTF-16 with no byte-order mark; save it as UTF-8, or give --null");
    }
  }

  private static String mark(Charset charset) {
    return new String(Character.toString(0xFEFF).getBytes(charset), ISO_8859_1);
  }
}
