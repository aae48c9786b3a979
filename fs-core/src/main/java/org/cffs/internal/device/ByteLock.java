package org.cffs.internal.device;

import java.nio.ByteBuffer;
import org.cffs.api.Errno;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/** The kinds of OFD lock on a range of a file. */
enum ByteLock {
  READ(0),
  WRITE(1),
  NONE(2);

  private static final int F_OFD_GETLK = 36;
  private static final int F_OFD_SETLK = 37;
  private static final int FLOCK_BYTES = 32;

  private final short type;

  ByteLock(int type) {
    this.type = (short) type;
  }

  /** False if a lock of another open file is in the way. */
  boolean trySet(Descriptor file, long startBytes, long lengthBytes) throws OsException {
    try {
      control(file, F_OFD_SETLK, startBytes, lengthBytes);
      return true;
    } catch (OsException e) {
      if (e.errno() == Os.EAGAIN || e.errno() == Os.EINTR || e.is(Errno.EACCES)) {
        return false;
      }
      throw e;
    }
  }

  /** Whether another open file has any lock in the range. */
  static boolean isSetByAnother(Descriptor file, long startBytes, long lengthBytes)
      throws OsException {
    return WRITE.control(file, F_OFD_GETLK, startBytes, lengthBytes) != NONE.type;
  }

  private short control(Descriptor file, int command, long startBytes, long lengthBytes)
      throws OsException {
    ByteBuffer flock = Os.struct(FLOCK_BYTES);
    flock.putShort(0, type).putLong(8, startBytes).putLong(16, lengthBytes);
    Os.check(Os.LIBC.fcntl(file.number(), command, flock.array()));
    return flock.getShort(0);
  }
}
