package org.cffs.internal.commit;

import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.inode.DelayedWrites;

/** Shares the one cache size among delayed data, metadata blocks and raw ranges of the disk. */
public final class CacheBudget {
  private final long cacheBytes;
  private final DelayedWrites delayed;
  private final BlockCache blocks;
  private final RangeCache ranges;

  public CacheBudget(long cacheBytes, DelayedWrites delayed, BlockCache blocks, RangeCache ranges) {
    this.cacheBytes = cacheBytes;
    this.delayed = delayed;
    this.blocks = blocks;
    this.ranges = ranges;
  }

  long cacheBytes() {
    return cacheBytes;
  }

  /** The memory that cannot be evicted before it is written. */
  long unwrittenBytes() {
    return delayed.heldBytes() + blocks.changedBytes() + ranges.unwrittenBytes();
  }

  /** Whether nearly all that is unwritten is large files' data, which needs no commit to leave. */
  boolean isMostlyPages() {
    return delayed.pageBytes() > unwrittenBytes() / 8 * 7;
  }

  /** Evicts what is over the budget. Metadata may take a third, and raw ranges what is left. */
  void trim() {
    blocks.trim(cacheBytes / 3);
    ranges.trim(Math.max(cacheBytes / 4, cacheBytes - blocks.heldBytes() - delayed.heldBytes()));
  }

  /** Evicts raw ranges only, so that a request which starts again still finds its blocks. */
  void trimRanges() {
    ranges.trim(cacheBytes);
  }
}
