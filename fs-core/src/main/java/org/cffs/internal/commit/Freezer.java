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
  private final Flusher flusher;
  private final AccessTimeRecorder accessTimes;

  public Freezer(
      RequestLock lock,
      Health health,
      Committer committer,
      Flusher flusher,
      AccessTimeRecorder accessTimes) {
    this.lock = lock;
    this.health = health;
    this.committer = committer;
    this.flusher = flusher;
    this.accessTimes = accessTimes;
  }

  /**
   * Freezes the file system, and returns true once the disk is clean. It returns false and does
   * nothing if this kind of freeze is in force already. Nothing is written to a file system that is
   * open for reading only.
   */
  public synchronized boolean freeze(Freeze freeze) {
    health.requireOpen();
    if (health.isFrozen(freeze)) {
      return false;
    }
    lock.holding(() -> health.setFrozen(freeze, true));
    try {
      if (!health.isReadOnly()) {
        exemptFromFreeze(this::makeClean);
      }
      return true;
    } catch (RuntimeException e) {
      health.setFrozen(freeze, false);
      throw e;
    }
  }

  public synchronized void thaw(Freeze freeze) {
    health.setFrozen(freeze, false);
    flusher.wake();
  }

  /** Throws if the file system is frozen or cannot be written. */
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
      exemptFromFreeze(work);
      exemptFromFreeze(this::makeClean);
    } finally {
      thaw(Freeze.BLOCK);
    }
  }

  private void exemptFromFreeze(Runnable work) {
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
    // save() ends with a commit, which may move rewritten files back. Those moves need another
    // commit.
    committer.commit();
    committer.finish();
  }
}
