package org.cffs.api;

import org.jspecify.annotations.Nullable;

/** A call failed. Unless it is a {@link DiskException}, the call changed nothing. */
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

  public Errno errno() {
    return errno;
  }
}
