package org.cffs.internal.request;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Whether the file system may still be used and changed. It needs no lock. */
public final class Health {
  /** What becomes of a change while the file system is frozen. */
  public enum Freeze {
    /** It waits for the thaw. */
    BLOCK,
    /** It fails with EROFS. */
    REFUSE
  }

  private final Set<Freeze> freezes = ConcurrentHashMap.newKeySet();
  private volatile @Nullable Thread exempt;
  private volatile boolean readOnly;
  private volatile Runnable failureListener = () -> {};
  private volatile @Nullable RuntimeException failure;
  private volatile @Nullable Thread closer;
  private volatile boolean closed;
  private volatile boolean shutDown;

  public Health(boolean readOnly) {
    this.readOnly = readOnly;
  }

  public boolean isWritable() {
    return !readOnly && failure == null && !shutDown;
  }

  public void setReadOnly(boolean value) {
    readOnly = value;
  }

  public void onFailure(Runnable listener) {
    failureListener = listener;
  }

  /** Whether it is open for reading only. */
  public boolean isReadOnly() {
    return readOnly;
  }

  public boolean hasFailed() {
    return failure != null;
  }

  /** Stops all changes for good. Returns whether this is the first failure. */
  public synchronized boolean fail(RuntimeException cause) {
    if (failure != null || shutDown) {
      return false;
    }
    failure = cause;
    LoggerFactory.getLogger(Health.class)
        .atError()
        .setCause(cause instanceof FsException ? null : cause)
        .log(
            "{}; the file system is now read-only: unmount it and run fsck.cffs",
            cause.getMessage());
    failureListener.run();
    return true;
  }

  /** Stops all changes for good, on request. Nothing is damaged, so it is not a failure. */
  public synchronized void shutDown() {
    shutDown = true;
  }

  public boolean isShutDown() {
    return shutDown;
  }

  /** From now on only this thread may make changes, since the last commit would miss another's. */
  public void beginClosing() {
    closer = Thread.currentThread();
    for (Freeze freeze : Freeze.values()) {
      setFrozen(freeze, false);
    }
  }

  /** Whether this thread can make a change without waiting for a thaw. */
  public boolean takesChanges() {
    return allowsChanges() && !holdsBack(Freeze.BLOCK);
  }

  private boolean allowsChanges() {
    return isWritable()
        && (closer == null || Thread.currentThread().equals(closer))
        && !holdsBack(Freeze.REFUSE);
  }

  /** Begins or ends a freeze. Returns whether that changed anything. */
  public synchronized boolean setFrozen(Freeze freeze, boolean frozen) {
    notifyAll();
    return frozen ? freezes.add(freeze) : freezes.remove(freeze);
  }

  public boolean isFrozen(Freeze freeze) {
    return freezes.contains(freeze);
  }

  /** Names the one thread whose changes a freeze lets through, or none. */
  public void exempt(@Nullable Thread thread) {
    exempt = thread;
  }

  /** Whether a freeze of this kind applies to this thread. */
  public boolean holdsBack(Freeze freeze) {
    return isFrozen(freeze) && !Thread.currentThread().equals(exempt);
  }

  /** Waits, without the lock, while changes are blocked. */
  public synchronized void awaitThaw() {
    try {
      while (holdsBack(Freeze.BLOCK)) {
        wait();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FsException(Errno.EROFS);
    }
  }

  public void close() {
    closed = true;
  }

  public boolean isClosed() {
    return closed;
  }

  public void requireOpen() {
    if (closed) {
      throw new IllegalStateException("the file system is closed");
    }
  }

  public void requireWritable() {
    if (!allowsChanges()) {
      throw new FsException(shutDown ? Errno.EIO : Errno.EROFS);
    }
  }

  /** Throws EIO if a failure or a shutdown may have lost changes. */
  public void requireNothingLost() {
    if (shutDown && !readOnly) {
      throw new FsException(Errno.EIO);
    }
    RuntimeException cause = failure;
    if (cause != null && !readOnly) {
      throw new DiskException(
          "recent changes were not saved, because " + cause.getMessage(), cause);
    }
  }
}
