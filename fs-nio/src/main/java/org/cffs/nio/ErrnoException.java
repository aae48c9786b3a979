package org.cffs.nio;

import org.cffs.api.Errno;
import org.cffs.api.FsException;

/**
 * A refusal by this module, where {@link FsException} is one by fs-core. It never reaches a
 * program.
 */
final class ErrnoException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Errno errno;

  ErrnoException(Errno errno) {
    super(errno.description(), null, false, false);
    this.errno = errno;
  }

  static void failIf(boolean condition, Errno errno) {
    if (condition) {
      throw new ErrnoException(errno);
    }
  }

  /** The errno of either kind of refusal. */
  static Errno errnoOf(RuntimeException refusal) {
    return refusal instanceof FsException core ? core.errno() : ((ErrnoException) refusal).errno;
  }
}
