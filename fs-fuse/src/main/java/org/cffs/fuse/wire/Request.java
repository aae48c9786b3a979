package org.cffs.fuse.wire;

import java.nio.ByteBuffer;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.fuse.transport.Credentials;

/**
 * A cursor over one message from the kernel, used again for the next. Reading past the message's
 * end gives EINVAL.
 */
public final class Request {
  public static final int HEADER_BYTES = 40;

  private static final int OPCODE_AT = 4;
  private static final int UNIQUE_AT = 8;
  private static final int INODE_AT = 16;
  private static final int UID_AT = 24;
  private static final int GID_AT = 28;
  private static final int PID_AT = 32;
  private static final int INVALID_ID = -1;
  private static final int IOCTL_COMMAND_AT = 52;
  private static final int WRITE_FLAGS_AT = 60;
  private static final int WRITE_CACHE = 1;

  private final ByteBuffer buffer;
  private Opcode opcode = Opcode.UNKNOWN;

  /** The buffer has the machine's byte order. */
  public Request(ByteBuffer buffer) {
    this.buffer = buffer;
  }

  /** Starts on the message that has just been put in the buffer. It holds a whole header. */
  public void begin(int lengthBytes, int protocolMinor) {
    buffer.limit(lengthBytes).position(HEADER_BYTES);
    opcode = Opcode.of(buffer.getInt(OPCODE_AT), protocolMinor);
  }

  public Opcode opcode() {
    return opcode;
  }

  long unique() {
    return buffer.getLong(UNIQUE_AT);
  }

  /** The file that the request is about, or the directory of the name that it is about. */
  public long inode() {
    return buffer.getLong(INODE_AT);
  }

  /**
   * With {@link Capability#ALLOW_IDMAP} the kernel names the user only in a request that creates an
   * inode. In any other the ids are {@link Credentials#UNKNOWN_ID}.
   */
  public Caller caller() {
    return buffer.getInt(UID_AT) == INVALID_ID
        ? new Caller(Credentials.UNKNOWN_ID, Credentials.UNKNOWN_ID, pid())
        : new Caller(buffer.getInt(UID_AT), buffer.getInt(GID_AT), pid());
  }

  /** Goes back to the start of the message, which from now on comes from this caller. */
  public void restartAs(Caller caller) {
    buffer.putInt(UID_AT, caller.uid()).putInt(GID_AT, caller.gid()).position(HEADER_BYTES);
  }

  boolean hasMore() {
    return buffer.hasRemaining();
  }

  /** The calling thread, or 0 if the daemon's PID namespace does not hold it. */
  public int pid() {
    return buffer.getInt(PID_AT);
  }

  /** Whether this is a WRITE of pages that were changed through a mapping. */
  public boolean isWriteBack() {
    return opcode == Opcode.WRITE
        && buffer.limit() >= WRITE_FLAGS_AT + Integer.BYTES
        && (buffer.getInt(WRITE_FLAGS_AT) & WRITE_CACHE) != 0;
  }

  /** Whether this is an IOCTL with this command. It does not move the cursor. */
  public boolean isIoctl(int command) {
    return opcode == Opcode.IOCTL
        && buffer.limit() >= IOCTL_COMMAND_AT + Integer.BYTES
        && buffer.getInt(IOCTL_COMMAND_AT) == command;
  }

  public int getInt() {
    require(Integer.BYTES);
    return buffer.getInt();
  }

  public long getLong() {
    require(Long.BYTES);
    return buffer.getLong();
  }

  /** An offset or a length in a file. */
  public long getOffset() {
    long value = getLong();
    if (value < 0) {
      throw new FsException(Errno.EINVAL);
    }
    return value;
  }

  /** The length of the data in this message, or of the data wanted in the reply. */
  public int getSize() {
    int value = getInt();
    if (value < 0 || value > Protocol.MAX_DATA_BYTES) {
      throw new FsException(Errno.EINVAL);
    }
    return value;
  }

  public void skip(int lengthBytes) {
    require(lengthBytes);
    buffer.position(buffer.position() + lengthBytes);
  }

  public byte[] getName() {
    return getString(FileSystem.MAX_NAME_BYTES, Errno.ENAMETOOLONG);
  }

  /** The bytes up to the next NUL. */
  public byte[] getString(int maxBytes, Errno ifLonger) {
    int start = buffer.position();
    int end = start;
    while (end < buffer.limit() && buffer.get(end) != 0) {
      end++;
    }
    if (end - start > maxBytes) {
      throw new FsException(ifLonger);
    }
    byte[] string = getBytes(end - start);
    skip(1);
    return string;
  }

  public byte[] getBytes(int lengthBytes) {
    require(lengthBytes);
    return fill(new byte[lengthBytes]);
  }

  /** Takes as many bytes as the array holds, and returns it. */
  public byte[] fill(byte[] bytes) {
    require(bytes.length);
    buffer.get(bytes);
    return bytes;
  }

  /** The data that ends the message, in place. */
  public ByteBuffer getData(int lengthBytes) {
    require(lengthBytes);
    return buffer.limit(buffer.position() + lengthBytes);
  }

  private void require(int lengthBytes) {
    if (buffer.remaining() < lengthBytes) {
      throw new FsException(Errno.EINVAL);
    }
  }
}
