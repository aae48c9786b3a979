package org.cffs.internal.os;

import java.io.IOException;
import org.cffs.api.Errno;

/** A C call failed. The message is the errno's description, in lower case. */
public final class OsException extends IOException {
  private static final long serialVersionUID = 1L;

  private final int errno;

  public OsException(int errno) {
    super(describe(errno));
    this.errno = errno;
  }

  public int errno() {
    return errno;
  }

  public boolean is(Errno other) {
    return errno == other.number();
  }

  private static String describe(int errno) {
    String text = Os.LIBC.strerror(errno);
    return Character.toLowerCase(text.charAt(0)) + text.substring(1);
  }
}
