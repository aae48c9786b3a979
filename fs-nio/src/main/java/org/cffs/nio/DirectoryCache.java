package org.cffs.nio;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The directories to which recent paths led without a symlink, by the path's text. It saves the
 * walk to the next file in the same directory.
 */
final class DirectoryCache {
  private static final int MAX_ENTRIES = 256;

  private final Map<String, RetainedDirectory> entries = new LinkedHashMap<>();
  private final AtomicLong changesEnded = new AtomicLong();
  private int changesUnderWay;

  /** The caller must release the result. */
  synchronized @Nullable RetainedDirectory find(String path) {
    RetainedDirectory found = entries.get(path);
    return found == null ? null : found.share();
  }

  long version() {
    return changesEnded.get();
  }

  /** Adds the result of a walk, unless a change has overlapped it. */
  void add(String path, RetainedDirectory directory, long versionAtStart) {
    RetainedDirectory evicted = null;
    synchronized (this) {
      if (changesUnderWay == 0 && version() == versionAtStart && !entries.containsKey(path)) {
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

  /**
   * Runs a change that may alter where a path leads, or who may follow it. The cache stays empty
   * meanwhile, so that no thread sees both the change and what it replaced.
   */
  void bypass(Runnable change) {
    try {
      // Releasing may wait for the disk, so it is done outside the monitor.
      beginChange().forEach(RetainedDirectory::release);
      change.run();
    } finally {
      endChange();
    }
  }

  private synchronized List<RetainedDirectory> beginChange() {
    changesUnderWay++;
    List<RetainedDirectory> removed = List.copyOf(entries.values());
    entries.clear();
    return removed;
  }

  private synchronized void endChange() {
    changesUnderWay--;
    changesEnded.incrementAndGet();
  }
}
