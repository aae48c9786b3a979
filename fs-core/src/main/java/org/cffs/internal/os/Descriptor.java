package org.cffs.internal.os;

import java.io.Closeable;
import java.nio.file.Path;

/** An open file descriptor. It is closed only once, since the number may be reused afterwards. */
public final class Descriptor implements Closeable {
  private volatile int number;

  /** Takes over the result of a C call that opens something. */
  public Descriptor(int result) throws OsException {
    number = Os.check(result);
  }

  /** Opens an existing file. Child processes do not inherit the descriptor. */
  public static Descriptor open(Path path, int flags) throws OsException {
    return new Descriptor(Os.LIBC.openat(Os.AT_FDCWD, Os.cString(path), flags | Os.O_CLOEXEC, 0));
  }

  /** Opens the same file again, whatever has become of its name. */
  public Descriptor reopen(int flags) throws OsException {
    return open(Path.of("/proc/self/fd/" + number), flags);
  }

  /** Makes this number stand for the other's open file, at once for all threads. */
  public synchronized void replaceWith(Descriptor other) throws OsException {
    Os.check(Os.LIBC.dup3(other.number, number, Os.O_CLOEXEC));
  }

  /** After closing, -1, which every call refuses. */
  public int number() {
    return number;
  }

  /** Closes it, ignoring errors: a writer learns of those by flushing. */
  @Override
  public synchronized void close() {
    int open = number;
    number = -1;
    if (open >= 0) {
      Os.LIBC.close(open);
    }
  }
}
