package org.cffs.internal.os;

import java.nio.ByteBuffer;
import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;

/**
 * The C functions that several modules use, as their manual pages define them. Paths come from
 * {@link Os#cString}. A buffer is used from its position, which does not move; a direct one is not
 * copied. A module binds what it alone needs with {@link Os#bind}.
 */
public interface Libc {
  int openat(int directory, @In byte[] path, int flags, int mode);

  int close(int descriptor);

  int dup3(int descriptor, int replaced, int flags);

  long pread(int descriptor, @Out ByteBuffer into, long lengthBytes, long offsetBytes);

  long pwrite(int descriptor, @In ByteBuffer from, long lengthBytes, long offsetBytes);

  long lseek(int descriptor, long offsetBytes, int whence);

  int fdatasync(int descriptor);

  int ftruncate(int descriptor, long lengthBytes);

  int fallocate(int descriptor, int mode, long offsetBytes, long lengthBytes);

  int ioctl(int descriptor, long request, long argument);

  int ioctl(int descriptor, long request, byte[] argument);

  int fcntl(int descriptor, int command, byte[] argument);

  int statx(int directory, @In byte[] path, int flags, int mask, @Out byte[] status);

  int geteuid();

  int getegid();

  int isatty(int descriptor);

  String strerror(int errno);
}
