package org.cffs.nio;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The directories to which recent paths led without a symlink, by the path's text. It saves the
 * walk to the next file in the same directory. Whoever renames anything, removes a directory or
 * changes a directory's permissions must clear it before returning.
 */
final class DirectoryCache {
  private static final int MAX_ENTRIES = 256;

  private final Map<String, RetainedDirectory> entries = new LinkedHashMap<>();
  private volatile long version;

  /** The caller must release the result. */
  synchronized @Nullable RetainedDirectory find(String path) {
    RetainedDirectory found = entries.get(path);
    return found == null ? null : found.share();
  }

  /** Changes with each clearing. */
  long version() {
    return version;
  }

  /** Adds the result of a walk, unless the cache has been cleared since that began. */
  void add(String path, RetainedDirectory directory, long versionAtStart) {
    RetainedDirectory evicted = null;
    synchronized (this) {
      if (version == versionAtStart && !entries.containsKey(path)) {
        entries.put(path, directory.share());
      }
      if (entries.size() > MAX_ENTRIES) {
        evicted = entries.remove(entries.keySet().iterator().next());
      }
    }
    if (evicted != null) {
      evicted.release();
    }
  }

  /** Releasing may wait for the disk, so it is done outside the monitor. */
  void clear() {
    removeAll().forEach(RetainedDirectory::release);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the monitor's holder writes it.
  private synchronized List<RetainedDirectory> removeAll() {
    List<RetainedDirectory> removed = List.copyOf(entries.values());
    entries.clear();
    version++;
    return removed;
  }
}
