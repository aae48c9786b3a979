package org.cffs.internal.commit;

import org.cffs.api.TargetException;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Health.Freeze;
import org.cffs.internal.request.RequestLock;

/**
 * Makes the disk hold a clean file system, as closing does, and keeps it so by holding changes
 * back. Reading goes on. Files that are unlinked but still open stay in the orphan table.
 */
public final class Freezer {
  private final RequestLock lock;
  private final Health health;
  private final Committer committer;
  private final AccessTimeRecorder accessTimes;

  public Freezer(
      RequestLock lock, Health health, Committer committer, AccessTimeRecorder accessTimes) {
    this.lock = lock;
    this.health = health;
    this.committer = committer;
    this.accessTimes = accessTimes;
  }

  /**
   * Returns once the disk is clean. It is false, and does nothing, if such a freeze is in force
   * already. A file system that was opened for reading only is left as it is.
   */
  public synchronized boolean freeze(Freeze freeze) {
    health.requireOpen();
    if (health.isFrozen(freeze)) {
      return false;
    }
    lock.holding(() -> health.setFrozen(freeze, true));
    try {
      if (!health.isReadOnly()) {
        unhindered(this::makeClean);
      }
      return true;
    } catch (RuntimeException e) {
      health.setFrozen(freeze, false);
      throw e;
    }
  }

  public synchronized void thaw(Freeze freeze) {
    health.setFrozen(freeze, false);
  }

  /** Fails unless changes are taken at once. */
  public synchronized void requireThawed() {
    health.requireWritable();
    if (health.isFrozen(Freeze.BLOCK)) {
      throw new TargetException(
          TargetException.Reason.BUSY, "is frozen; try again when it has thawed");
    }
  }

  /** Runs work on a clean file system that only this thread can change, and leaves it clean. */
  public synchronized void whileFrozen(Runnable work) {
    requireThawed();
    freeze(Freeze.BLOCK);
    try {
      unhindered(work);
      unhindered(this::makeClean);
    } finally {
      thaw(Freeze.BLOCK);
    }
  }

  private void unhindered(Runnable work) {
    health.exempt(Thread.currentThread());
    try {
      work.run();
    } finally {
      health.exempt(null);
    }
  }

  private void makeClean() {
    health.requireNothingLost();
    accessTimes.save();
    // That commit may have moved rewritten files back, which takes one more.
    committer.commit();
    committer.finish();
  }
}
