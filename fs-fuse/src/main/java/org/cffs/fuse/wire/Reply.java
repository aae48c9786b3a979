package org.cffs.fuse.wire;

import java.nio.ByteBuffer;

/**
 * Builds one message to the kernel, and is used again for the next. It starts as a bare success.
 */
public final class Reply {
  public static final int HEADER_BYTES = 16;

  /** For most requests this makes the kernel do without them from then on. */
  public static final int ENOSYS = 38;

  public static final int EFAULT = 14;

  private static final byte[] ZEROS = new byte[128];

  private final ByteBuffer buffer;
  private int errno;

  /** The buffer has the machine's byte order. */
  public Reply(ByteBuffer buffer) {
    this.buffer = buffer;
  }

  public void begin() {
    buffer.clear().position(HEADER_BYTES);
    errno = 0;
  }

  /** Replaces whatever has been put. */
  public void fail(int number) {
    begin();
    errno = number;
  }

  public int errno() {
    return errno;
  }

  Reply putShort(int value) {
    buffer.putShort((short) value);
    return this;
  }

  public Reply putInt(int value) {
    buffer.putInt(value);
    return this;
  }

  public Reply putLong(long value) {
    buffer.putLong(value);
    return this;
  }

  public Reply putBytes(byte[] value) {
    buffer.put(value);
    return this;
  }

  public Reply putZeros(int lengthBytes) {
    buffer.put(ZEROS, 0, lengthBytes);
    return this;
  }

  /** Room to fill in place. What lies before the buffer's position is sent. */
  public ByteBuffer room(int lengthBytes) {
    return buffer.limit(buffer.position() + lengthBytes);
  }

  /** Writes the header of an answer, and returns the message's length. */
  int finish(long unique) {
    return finish(-errno, unique);
  }

  /** Writes the header of a message that answers nothing, and returns its length. */
  int finishNotice(int code) {
    return finish(code, 0);
  }

  private int finish(int status, long unique) {
    int lengthBytes = buffer.position();
    buffer.putInt(0, lengthBytes).putInt(4, status).putLong(8, unique);
    return lengthBytes;
  }
}
