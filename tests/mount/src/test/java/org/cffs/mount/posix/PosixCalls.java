package org.cffs.mount.posix;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import jnr.constants.platform.Errno;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;
import org.jspecify.annotations.Nullable;

/** The C library of 64-bit Linux. It is public only because jnr-ffi has to implement it. */
@SuppressWarnings("checkstyle:MethodName") // The names are the C library's.
public interface PosixCalls {
  PosixCalls C = LibraryLoader.create(PosixCalls.class).load("c");
  int AT_FDCWD = -100;

  /** The result of a call, unless that reports failure. */
  static long check(long result) {
    if (result == -1) {
      throw new PosixException(Errno.valueOf(Runtime.getSystemRuntime().getLastError()));
    }
    return result;
  }

  /** A C string in which each character stands for one byte. */
  static byte[] string(String text) {
    return (text + '\0').getBytes(ISO_8859_1);
  }

  int open(byte[] path, int flags, int mode);

  int close(int fd);

  long write(int fd, byte[] from, long count);

  long pread(int fd, Pointer into, long count, long offset);

  long pwrite(int fd, Pointer from, long count, long offset);

  long lseek(int fd, long offset, int whence);

  int ftruncate(int fd, long length);

  int fallocate(int fd, int mode, long offset, long length);

  int fsync(int fd);

  int flock(int fd, int operation);

  int fcntl(int fd, int command, byte[] lock);

  long copy_file_range(int from, long[] fromOffset, int to, long[] toOffset, long count, int flags);

  long getdents64(int fd, byte[] into, long count);

  int statx(int directory, byte[] path, int flags, int mask, byte[] into);

  int mkdir(byte[] path, int mode);

  int rmdir(byte[] path);

  int unlink(byte[] path);

  int linkat(int fromDirectory, byte[] from, int toDirectory, byte[] to, int flags);

  int renameat2(int fromDirectory, byte[] from, int toDirectory, byte[] to, int flags);

  int symlink(byte[] target, byte[] path);

  long readlink(byte[] path, byte[] into, long count);

  int utimensat(int directory, byte[] path, long[] times, int flags);

  int lsetxattr(byte[] path, byte[] name, byte[] value, long size, int flags);

  long lgetxattr(byte[] path, byte[] name, byte[] into, long size);

  long llistxattr(byte[] path, byte[] into, long size);

  int lremovexattr(byte[] path, byte[] name);

  int name_to_handle_at(int directory, byte[] path, byte[] handle, int[] mountId, int flags);

  int open_by_handle_at(int mountFd, byte[] handle, int flags);

  /** The address is an array only because jnr-ffi garbles the last of six primitive arguments. */
  long mmap(byte @Nullable [] address, long length, int protection, int flags, int fd, long offset);

  int munmap(long address, long length);

  int setfsuid(int uid);

  int setfsgid(int gid);
}
