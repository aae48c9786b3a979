package org.cffs.reader.tar;

import java.io.IOException;
import java.io.InputStream;
import org.cffs.control.tree.Warnings;

/**
 * Decompresses streams that follow one another, up to the end of the input or to padding. It is for
 * decompressors that read no byte beyond their own stream.
 */
final class Members extends InputStream {
  /** Starts to decompress at the input's position. */
  interface Opener {
    InputStream open() throws IOException;
  }

  private final InputStream in;
  private final Compression compression;
  private final Opener opener;
  private final Warnings warnings;
  private boolean ended;
  private InputStream member;

  /** The input must support marks. */
  Members(InputStream in, Compression compression, Opener opener, Warnings warnings)
      throws IOException {
    this.compression = compression;
    this.warnings = warnings;
    this.in = in;
    this.opener = opener;
    member = opener.open();
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count = member.read(bytes, offset, length);
    while (count < 0 && !ended && anotherFollows()) {
      member = opener.open();
      count = member.read(bytes, offset, length);
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    try (in) {
      member.close();
    }
  }

  private boolean anotherFollows() throws IOException {
    if (compression.begins(Compression.peek(in))) {
      return true;
    }
    ended = true;
    if (!TarInput.isPadding(in)) {
      // Of these three programs only bzip2 ignores such data, and tar fails when they do.
      if (compression != Compression.BZIP2) {
        throw new IOException("data follows the end of the compressed stream; get a whole copy");
      }
      warnings.add("ignoring the data that follows the end of the compressed stream");
    }
    return false;
  }
}
