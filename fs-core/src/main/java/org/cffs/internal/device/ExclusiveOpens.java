package org.cffs.internal.device;

import java.io.Closeable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/**
 * Holds block devices open with O_EXCL, which is how mount, mkfs and other tools know that one is
 * busy. Only one process can do that, though a device may hold several C-FFS file systems. So the
 * holder also locks a byte far past the device's end, by which the others know it as one of theirs.
 */
public final class ExclusiveOpens implements Closeable {
  private static final long MARK_AT = 1L << 62;
  private static final Duration TAKE_OVER_INTERVAL = Duration.ofMillis(250);

  private enum Holder {
    NOBODY,
    CFFS,
    STRANGER
  }

  private final Map<Path, Descriptor> held = new HashMap<>();

  /** Those that another C-FFS program holds, and that are taken over when it ends. */
  private final Set<Path> shared = new HashSet<>();

  ExclusiveOpens() {}

  /** Whether anything holds the device, as a mount does. */
  public static boolean isHeld(Path device) {
    return holder(device) != Holder.NOBODY;
  }

  /** Whether a mount, another device or a program other than ours holds the device. */
  public static boolean isHeldByStranger(Path device) {
    return holder(device) == Holder.STRANGER;
  }

  private static Holder holder(Path device) {
    try {
      Descriptor.open(device, Os.O_RDONLY | Os.O_EXCL).close();
      return Holder.NOBODY;
    } catch (OsException e) {
      return holderAfter(e, device);
    }
  }

  private static Holder holderAfter(OsException refusal, Path device) {
    if (refusal.errno() != Os.EBUSY) {
      return Holder.NOBODY;
    }
    try (Descriptor file = Descriptor.open(device, Os.O_RDONLY)) {
      return ByteLock.isSetByAnother(file, MARK_AT, 1) ? Holder.CFFS : Holder.STRANGER;
    } catch (OsException e) {
      return Holder.STRANGER;
    }
  }

  /** Holds those that this user may open. False if a stranger holds one of them. */
  synchronized boolean hold(Collection<Path> devices) {
    boolean wasSharing = !shared.isEmpty();
    boolean all = true;
    for (Path device : devices) {
      Holder other = held.containsKey(device) ? Holder.NOBODY : take(device);
      all &= other != Holder.STRANGER;
      if (other == Holder.CFFS) {
        shared.add(device);
      }
    }
    if (!wasSharing && !shared.isEmpty()) {
      Thread thread = new Thread(this::takeOver, "cffs-take-over");
      thread.setDaemon(true);
      thread.start();
    }
    return all;
  }

  private Holder take(Path device) {
    try {
      Descriptor file = Descriptor.open(device, Os.O_RDONLY | Os.O_EXCL);
      held.put(device, file);
      ByteLock.READ.trySet(file, MARK_AT, 1);
      return Holder.NOBODY;
    } catch (OsException e) {
      return holderAfter(e, device);
    }
  }

  private void takeOver() {
    boolean waiting = true;
    while (waiting) {
      LockSupport.parkNanos(TAKE_OVER_INTERVAL.toNanos());
      synchronized (this) {
        shared.removeIf(device -> held.containsKey(device) || take(device) == Holder.NOBODY);
        waiting = !shared.isEmpty();
      }
    }
  }

  /** Lets go of all. More may be held afterwards. */
  @Override
  public synchronized void close() {
    shared.clear();
    held.values().forEach(Descriptor::close);
    held.clear();
  }
}
