package org.cffs.internal.engine;

import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Whether the file system may still be used and changed. It needs no lock. */
final class Health {
  private final boolean readOnly;
  private volatile @Nullable RuntimeException failure;
  private volatile @Nullable Thread closer;
  private volatile boolean closed;

  Health(boolean readOnly) {
    this.readOnly = readOnly;
  }

  boolean isWritable() {
    return !readOnly && failure == null;
  }

  boolean hasFailed() {
    return failure != null;
  }

  /** Stops all changes for good. Returns whether this is the first failure. */
  synchronized boolean fail(RuntimeException cause) {
    if (failure != null) {
      return false;
    }
    failure = cause;
    LoggerFactory.getLogger(Health.class)
        .atError()
        .setCause(cause instanceof FsException ? null : cause)
        .log(
            "{}; the file system is now read-only: unmount it and run fsck.cffs",
            cause.getMessage());
    return true;
  }

  /** From now on only this thread may make changes, since the last commit would miss another's. */
  void beginClosing() {
    closer = Thread.currentThread();
  }

  boolean takesChanges() {
    return isWritable() && (closer == null || Thread.currentThread().equals(closer));
  }

  void close() {
    closed = true;
  }

  boolean isClosed() {
    return closed;
  }

  void requireOpen() {
    if (closed) {
      throw new IllegalStateException("the file system is closed");
    }
  }

  void requireWritable() {
    if (!takesChanges()) {
      throw new FsException(Errno.EROFS);
    }
  }

  /** Gives EIO if changes may have been lost. */
  void requireNothingLost() {
    RuntimeException cause = failure;
    if (cause != null && !readOnly) {
      throw new DiskException(
          "recent changes were not saved, because " + cause.getMessage(), cause);
    }
  }
}
