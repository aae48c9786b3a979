package org.cffs.internal.commit;

import java.time.Duration;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Health.Freeze;

/** What a mount can change while its file system is open. One thread at a time makes changes. */
public final class LiveSettings {
  private final Superblock superblock;
  private final Health health;
  private final Freezer freezer;
  private final Flusher flusher;
  private final AccessTimeRecorder accessTimes;
  private final Discarder discarder;
  private final Runnable startWriting;

  /** {@code startWriting} does what opening for writing does, such as recovery. */
  public LiveSettings(
      Superblock superblock,
      Health health,
      Freezer freezer,
      Flusher flusher,
      AccessTimeRecorder accessTimes,
      Discarder discarder,
      Runnable startWriting) {
    this.superblock = superblock;
    this.health = health;
    this.freezer = freezer;
    this.flusher = flusher;
    this.accessTimes = accessTimes;
    this.discarder = discarder;
    this.startWriting = startWriting;
  }

  /**
   * Leaves the disk clean, and writes no byte from then on, not even on closing. It throws if
   * changes could not be saved.
   */
  public void makeReadOnly() {
    if (health.isReadOnly() || health.isShutDown()) {
      return;
    }
    freezer.freeze(Freeze.REFUSE);
    health.setReadOnly(true);
    freezer.thaw(Freeze.REFUSE);
  }

  /** Recovers the disk if need be, and takes changes. The device must be writable by now. */
  public void makeWritable() {
    if (health.hasFailed() || health.isShutDown()) {
      throw new TargetException(
          Reason.DAMAGED,
          "has stopped writing for good; unmount it, and run fsck.cffs if the log shows an error");
    }
    if (health.isFrozen(Freeze.BLOCK)) {
      throw new TargetException(Reason.BUSY, "is frozen; try again when it has thawed");
    }
    if (health.isReadOnly()) {
      superblock.requireWritable();
      health.setReadOnly(false);
      startWriting.run();
    }
  }

  public void setAccessTimes(AccessTimes mode) {
    accessTimes.setMode(mode);
  }

  public void setCommitInterval(Duration interval) {
    flusher.setCommitInterval(interval);
  }

  /** Whether each commit gives the space that it frees back to the device. It is off at first. */
  public void setDiscard(boolean enabled) {
    discarder.setEnabled(enabled);
  }

  /** Sets the listener for a disk failure or damage. The listener must not block. */
  public void onFailure(Runnable listener) {
    health.onFailure(listener);
  }
}
