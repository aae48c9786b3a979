package org.cffs.mount.posix;

import jnr.constants.platform.Errno;

/** A system call failed. */
public final class PosixException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Errno errno;

  PosixException(Errno errno) {
    super(errno.name());
    this.errno = errno;
  }

  public Errno errno() {
    return errno;
  }
}
