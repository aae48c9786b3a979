package org.cffs.fuse.mount;

import static org.cffs.fuse.os.Syscalls.C;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.cffs.fuse.transport.MountException;
import org.cffs.internal.os.Os;
import org.slf4j.LoggerFactory;

/** Checks a directory before anything is mounted on it. */
public final class MountPoint {
  private static final int ECONNABORTED = 103;
  private static final int ENOTCONN = 107;
  static final int STATFS_BYTES = 128;

  private MountPoint() {}

  /** Returns the directory's real path, after removing what killed daemons left on it. */
  public static Path prepare(Path given) {
    Path directory = resolve(given);
    MountEntry top = MountEntry.cffsAt(directory.toString());
    while (top != null && isDead(directory)) {
      clear(top);
      top = MountEntry.cffsAt(directory.toString());
    }
    if (!Files.exists(directory)) {
      throw missing(given);
    }
    if (!Files.isDirectory(directory)) {
      throw new MountException(given + ": the mount point is not a directory");
    }
    if (Os.LIBC.geteuid() != 0 && !Files.isWritable(directory)) {
      throw new MountException(given + ": you may not write to the mount point; choose your own");
    }
    return directory;
  }

  /**
   * The real path of a C-FFS mount's directory, given as that directory or as the mount's source.
   */
  public static Path mounted(Path given) {
    Path path = resolve(given);
    if (MountEntry.cffsAt(path.toString()) != null) {
      return path;
    }
    List<MountEntry> found =
        MountEntry.all().stream()
            .filter(entry -> entry.isCffsOnTop() && entry.isFrom(path))
            .toList();
    if (found.isEmpty()) {
      throw new MountException(given + ": no C-FFS file system is mounted here, or from here");
    }
    MountEntry last = found.get(found.size() - 1);
    if (!found.stream().allMatch(last::isSameMount)) {
      throw new MountException(
          given + ": several file systems are mounted from it; name the directory");
    }
    return Path.of(last.directory());
  }

  /** Removes the dead mounts of a block device, wherever they are, since they keep it claimed. */
  public static void clearDeadMountsOf(Path device) {
    for (MountEntry entry : MountEntry.all()) {
      if (entry.isBlockMount()
          && entry.source().equals(device.toString())
          && entry.isCffsOnTop()
          && isDead(Path.of(entry.directory()))) {
        clear(entry);
      }
    }
  }

  /** The real path. Its last name need not be there, since a dead mount may refuse to be seen. */
  private static Path resolve(Path given) {
    try {
      return given.toRealPath();
    } catch (IOException lastNameFailed) {
      Path parent = given.toAbsolutePath().getParent();
      try {
        return parent == null ? given : parent.toRealPath().resolve(given.getFileName());
      } catch (AccessDeniedException e) {
        throw new MountException(given + ": permission denied on the way to the mount point");
      } catch (IOException e) {
        throw missing(given);
      }
    }
  }

  /** The kernel may answer stat from its cache, but statfs always goes to the daemon. */
  static boolean isDead(Path directory) {
    if (C.statfs(Os.cString(directory), new byte[STATFS_BYTES]) == 0) {
      return false;
    }
    int errno = Os.errno();
    return errno == ENOTCONN || errno == ECONNABORTED;
  }

  private static void clear(MountEntry dead) {
    try {
      Programs.unmount(dead.directory(), true);
    } catch (MountException e) {
      throw new MountException(
          dead.directory() + ": a killed daemon left its mount here; run umount -l on it as root");
    }
    LoggerFactory.getLogger(MountPoint.class)
        .warn("Removed the dead mount of {} on {}", dead.source(), dead.directory());
  }

  private static MountException missing(Path given) {
    return new MountException(given + ": the mount point does not exist; create it with mkdir");
  }
}
