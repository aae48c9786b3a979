package org.cffs.fuse.os;

import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/**
 * C functions as their manual pages define them. An address comes from a {@link NativeBuffer}, and
 * a string from {@link Os#cString}.
 */
public interface Syscalls {
  Syscalls C = Os.bind(Syscalls.class);

  long read(int descriptor, long address, long lengthBytes);

  long write(int descriptor, long address, long lengthBytes);

  int poll(long address, long count, int timeoutMillis);

  int eventfd(int value, int flags);

  int mount(@In byte[] source, @In byte[] target, String type, long flags, String options);

  int statfs(@In byte[] path, @Out byte[] status);

  int socketpair(int domain, int type, int protocol, @Out int[] descriptors);

  long recvmsg(int socket, long address, int flags);

  int dup(int descriptor);

  int dup2(int descriptor, int replaced);

  int chdir(String path);

  int setsid();

  int getppid();

  int prctl(int option, long second, long third, long fourth, long fifth);

  int getpagesize();

  int sigaction(int signal, @In byte @Nullable [] action, @Out byte @Nullable [] old);

  int kill(int pid, int signal);
}
