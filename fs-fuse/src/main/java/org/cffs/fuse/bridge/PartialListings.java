package org.cffs.fuse.bridge;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.cffs.api.FileSystem;
import org.cffs.api.Timestamp;
import org.cffs.fuse.wire.Kernel;
import org.jspecify.annotations.Nullable;

/**
 * The directories of which the kernel may hold half a listing. It checks a whole listing against
 * the directory's changes, but it completes half of one unchecked, and then serves the stale half
 * to readers who began after the change. So the half is dropped when such a reader begins.
 */
final class PartialListings {
  /** The directory's change time when a listing began, and how far it has been given since. */
  private record Listed(Timestamp changed, long position) {}

  private final FileSystem fileSystem;
  private final Kernel kernel;
  private final Map<Long, Listed> byDirectory = new ConcurrentHashMap<>();

  PartialListings(FileSystem fileSystem, Kernel kernel) {
    this.fileSystem = fileSystem;
    this.kernel = kernel;
  }

  /** Hears that the names between two positions are about to be given. None means the end. */
  void listed(long directory, long from, long to) {
    Listed before = byDirectory.get(directory);
    if (from == 0) {
      begin(directory, before, to);
    } else if (before == null || from > before.position) {
      return;
    } else if (to > before.position) {
      byDirectory.replace(directory, before, new Listed(before.changed, to));
    } else if (from == to && before.changed.equals(fileSystem.stat(directory).changed())) {
      byDirectory.remove(directory, before);
    }
  }

  private void begin(long directory, @Nullable Listed before, long to) {
    Timestamp changed = fileSystem.stat(directory).changed();
    if (before == null || !before.changed.equals(changed)) {
      if (before != null) {
        kernel.dropListing(directory);
      }
      byDirectory.put(directory, new Listed(changed, to));
    }
  }

  /** Hears of a FORGET, after which the kernel may still hold the inode, or hold it again. */
  void forgotten(long inode) {
    if (byDirectory.containsKey(inode)) {
      byDirectory.computeIfPresent(
          inode, (key, listed) -> kernel.dropAttributes(inode) ? listed : null);
    }
  }
}
