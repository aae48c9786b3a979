package org.cffs.nio;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.function.Supplier;
import org.cffs.api.Caller;
import org.cffs.internal.os.Os;

/** Lets a test that runs as root make single calls to the kernel as an ordinary user. */
record ThreadUser(int id) {
  static final ThreadUser UNCHANGED = new ThreadUser(-1);

  private static final boolean ARM = System.getProperty("os.arch").equals("aarch64");
  private static final long SETRESUID = ARM ? 147 : 117;
  private static final long SETRESGID = ARM ? 149 : 119;

  /** The C library's own functions would change every thread. */
  public interface RawCalls {
    long syscall(long number, long first, long second, long third);
  }

  private static final RawCalls KERNEL = Os.bind(RawCalls.class);

  ProcessUser forImage() throws IOException {
    ProcessUser process = ProcessUser.current();
    if (equals(UNCHANGED)) {
      return process;
    }
    return new ProcessUser(new Caller(id, id, 0), process.groups(), process.umask());
  }

  <T> T run(Supplier<T> call) {
    if (equals(UNCHANGED)) {
      return call.get();
    }
    try {
      assertThat(KERNEL.syscall(SETRESGID, id, id, 0)).isZero();
      assertThat(KERNEL.syscall(SETRESUID, id, id, 0)).isZero();
      return call.get();
    } finally {
      KERNEL.syscall(SETRESUID, 0, 0, 0);
      KERNEL.syscall(SETRESGID, 0, 0, 0);
    }
  }
}
