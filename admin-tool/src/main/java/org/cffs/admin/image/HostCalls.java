package org.cffs.admin.image;

import jnr.ffi.annotations.In;
import org.cffs.internal.os.Os;

/**
 * The C functions that make files on the host, as their manual pages define them. Public only so
 * that it can be bound.
 */
public interface HostCalls {
  HostCalls LIBC = Os.bind(HostCalls.class);

  int mkdirat(int directory, @In byte[] name, int mode);

  int mknodat(int directory, @In byte[] name, int mode, long device);

  int symlinkat(@In byte[] target, int directory, @In byte[] name);

  int linkat(int fromDirectory, @In byte[] from, int toDirectory, @In byte[] to, int flags);

  int unlinkat(int directory, @In byte[] name, int flags);

  int syncfs(int descriptor);

  int chown(String path, int uid, int gid);

  int chmod(String path, int mode);

  int utimensat(int directory, String path, @In long[] times, int flags);

  int setxattr(String path, @In byte[] name, @In byte[] value, long lengthBytes, int flags);

  int removexattr(String path, String name);
}
