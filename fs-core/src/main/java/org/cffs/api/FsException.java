package org.cffs.api;

import org.jspecify.annotations.Nullable;

/**
 * A call failed. Unless it is a {@link DiskException}, or the call says that it works in steps, it
 * changed nothing.
 */
public class FsException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Errno errno;

  /** A failure that the caller brought about. These are routine, so they carry no stack trace. */
  public FsException(Errno errno) {
    super(errno.description(), null, false, false);
    this.errno = errno;
  }

  FsException(Errno errno, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.errno = errno;
  }

  /** The cause. Tell failures apart by this, and not by the message. */
  public Errno errno() {
    return errno;
  }
}
