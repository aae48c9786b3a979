package org.cffs.internal.device;

import java.io.Closeable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/**
 * A program's claim on a range of a target. Other C-FFS programs meet its {@link RangeLock}, and
 * other tools its {@link ExclusiveOpens}. Whatever is in the way is waited for, for a while.
 */
public final class TargetClaim implements Closeable {
  static final String IN_USE =
      "in use by another process; unmount it, or wait until that process has ended";

  private static final Duration RETRY = Duration.ofMillis(10);

  private final DeviceNames names;
  private final RangeLock lock;
  private final ExclusiveOpens opens = new ExclusiveOpens();
  private final Duration patience;
  private boolean writing;

  /** Set once a mount may hold the devices in this claim's place. */
  private boolean mounting;

  /** Takes over the target's descriptor. Nothing is claimed yet. */
  TargetClaim(
      Descriptor target, long offsetBytes, DeviceNames names, boolean writing, Duration patience) {
    this.names = names;
    this.writing = writing;
    this.patience = patience;
    lock = new RangeLock(target, offsetBytes, names.isDevice());
    for (Backing behind : names.behind()) {
      lock.add(behind, writing);
    }
  }

  /** Makes the claim at least this long. */
  synchronized void extend(long lengthBytes) {
    long wantedBytes = Math.max(lengthBytes, lock.lengthBytes());
    lock(wantedBytes, writing);
    for (long start = System.nanoTime();
        writing && !opens.hold(names.own(wantedBytes)) && !mounting; ) {
      pause(start, "in use: it is mounted or part of another device; unmount it");
    }
  }

  /** Makes a reader's claim a writer's, or back. Once writable, the descriptor stays so. */
  synchronized void setWriting(boolean wanted) throws OsException {
    if (wanted == writing) {
      return;
    }
    if (wanted) {
      lock.reopen(Os.O_RDWR);
    }
    lock(lock.lengthBytes(), wanted);
    writing = wanted;
  }

  /** Lets go of the devices, so that a fuseblk mount can take one. The lock stays. */
  public synchronized void beforeMounting() {
    mounting = true;
    opens.close();
  }

  /**
   * Holds every device that shows the range and that the mount does not hold, even for a reader.
   */
  public synchronized void afterMounting() {
    opens.hold(names.own(lock.lengthBytes()));
    opens.hold(names.loops(lock.lengthBytes(), true));
  }

  /** The loop devices, other than the target, that show some of the range. */
  public synchronized Set<Path> loopDevices() {
    return names.loops(lock.lengthBytes(), false);
  }

  private void lock(long lengthBytes, boolean forWriting) {
    try {
      for (long start = System.nanoTime(); !lock.tryLock(lengthBytes, forWriting); ) {
        pause(start, IN_USE);
      }
    } catch (OsException e) {
      throw new TargetException(Reason.INACCESSIBLE, "cannot be locked: " + e.getMessage());
    }
  }

  private void pause(long startNanos, String refusal) {
    if (System.nanoTime() - startNanos > patience.toNanos()) {
      throw new TargetException(Reason.BUSY, refusal);
    }
    LockSupport.parkNanos(RETRY.toNanos());
  }

  @Override
  public synchronized void close() {
    opens.close();
    lock.close();
  }
}
