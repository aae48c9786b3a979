package org.cffs.mkfs.tar;

import java.io.IOException;
import java.io.InputStream;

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
  private final Opener opener;
  private InputStream member;

  /** The input must support marks. */
  Members(InputStream in, Opener opener) throws IOException {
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
    while (count < 0 && anotherFollows()) {
      member = opener.open();
      count = member.read(bytes, offset, length);
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    member.close();
  }

  private boolean anotherFollows() throws IOException {
    in.mark(1);
    if (in.read() > 0) {
      in.reset();
      return true;
    }
    TarInput.requirePadding(in, "data follows the end of the compressed stream; get a whole copy");
    return false;
  }
}
