package org.cffs.internal.cache;

/** How much of its group a miss reads. It shrinks while prefetching saves too little. */
final class GroupWindow {
  private static final int MIN_BYTES = 16 << 10;
  private static final int MISSES_PER_REVIEW = 16;

  private final long minBytes;
  private final long maxBytes;
  private long bytes;

  // Since the last review.
  private int misses;
  private long prefetchedBytes;
  private long savedBytes;

  GroupWindow(int blockBytes, long maxBytes) {
    minBytes = Math.max(MIN_BYTES, blockBytes);
    this.maxBytes = maxBytes;
    bytes = maxBytes;
  }

  long bytes() {
    return bytes;
  }

  long maxBytes() {
    return maxBytes;
  }

  /** Counts prefetched data that was used, with the cost in bytes of the request that it saved. */
  void saved(long worthBytes) {
    savedBytes += worthBytes;
  }

  /**
   * Counts what a miss has prefetched, and every few misses halves or doubles the window. Until the
   * cache is full it favours a large window, since prefetched data then stays for long.
   */
  void missed(long extraBytes, boolean cacheIsFull) {
    prefetchedBytes += extraBytes;
    if (++misses < MISSES_PER_REVIEW) {
      return;
    }
    long enoughBytes = cacheIsFull ? prefetchedBytes / 4 * 3 : prefetchedBytes / 8;
    if (savedBytes < enoughBytes) {
      bytes = Math.max(minBytes, bytes / 2);
    } else if (savedBytes > enoughBytes * 4 / 3) {
      bytes = Math.min(maxBytes, bytes * 2);
    }
    misses = 0;
    prefetchedBytes = 0;
    savedBytes = 0;
  }
}
