package org.cffs.fuse.mount;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.cffs.fuse.transport.MountException;

/** {@code cffs-mount -u}: unmounts, and returns once everything is on the disk. */
public final class Unmounter {
  /** The daemon lives on for as long as another mount namespace has the mount. */
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private static final Duration POLL_INTERVAL = Duration.ofMillis(5);

  private Unmounter() {}

  public static void unmount(Path given) {
    Path directory = MountPoint.mounted(given);
    MountEntry entry = MountEntry.cffsAt(directory.toString());
    if (entry == null) {
      throw new MountException(given + ": no C-FFS file system is mounted here");
    }
    if (MountPoint.isDead(directory)) {
      Programs.unmount(entry.directory(), true);
      throw new MountException(
          given + ": unmounted, but its daemon had died; what was not yet committed is lost");
    }
    // umount cannot report a failed write, so commit first. Even a mount that shows as read-only
    // may have been written before a remount.
    Optional<String> failure = commit(entry);
    // On fuseblk, umount itself waits for the daemon.
    List<Path> daemons = entry.isBlockMount() ? List.of() : daemonsOf(entry.source());
    Programs.unmount(entry.directory(), false);
    if (MountEntry.all().stream().noneMatch(other -> other.isSameMount(entry))) {
      awaitOne(daemons, entry.source());
    }
    if (failure.isPresent()) {
      throw new MountException(
          given
              + ": unmounted, but not everything reached the disk ("
              + failure.get()
              + "); if the log shows an error, run fsck.cffs");
    }
  }

  /**
   * Gives the reason if it fails, which may be only that a mapped page found no room. Someone who
   * may not read the top directory cannot ask, and relies on the daemon's last commit.
   */
  private static Optional<String> commit(MountEntry entry) {
    try {
      if (Files.isReadable(Path.of(entry.directory()))) {
        Programs.sync(entry.directory());
      }
      return Optional.empty();
    } catch (MountException e) {
      return Optional.of(String.valueOf(e.getMessage()));
    }
  }

  /** Other daemons may serve other partitions of the source, but only ours is about to end. */
  private static void awaitOne(List<Path> daemons, String source) {
    long start = System.nanoTime();
    while (!daemons.isEmpty()
        && daemons.stream().allMatch(daemon -> Processes.openFiles(daemon).containsKey(source))) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new MountException(
            source
                + ": unmounted, but its daemon is still at work; wait before you remove the device");
      }
      LockSupport.parkNanos(POLL_INTERVAL.toNanos());
    }
  }

  private static List<Path> daemonsOf(String source) {
    List<Path> daemons = new ArrayList<>();
    for (Path process : Processes.all()) {
      if (Processes.openFiles(process).keySet().containsAll(List.of(source, "/dev/fuse"))) {
        daemons.add(process);
      }
    }
    return daemons;
  }
}
