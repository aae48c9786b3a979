package org.cffs.internal.commit;

import java.time.Duration;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.inode.DelayedWrites;

/** Shares the one cache size among delayed data, metadata blocks and raw ranges of the disk. */
public final class CacheBudget {
  /**
   * For this long after a sync another is expected, and it would have to wait for all that is
   * unwritten.
   */
  private static final Duration SYNC_MEMORY = Duration.ofSeconds(5);

  /**
   * The most that a writer to a file over 4 MiB may leave unwritten while a sync is expected. This
   * much is enough to keep any disk busy.
   */
  private static final long BULK_BYTES_WHILE_SYNCING = 4 << 20;

  private final long cacheBytes;
  private final DelayedWrites delayed;
  private final BlockCache blocks;
  private final RangeCache ranges;
  private final boolean background;

  /** The sealed copies that the commit under way is writing to the journal. */
  private long journallingBytes;

  private volatile long syncingUntilNanos = System.nanoTime();

  public CacheBudget(
      long cacheBytes,
      DelayedWrites delayed,
      BlockCache blocks,
      RangeCache ranges,
      boolean background) {
    this.background = background;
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

  /** The unwritten memory, plus the copies that commits make, or will make, of changed blocks. */
  private long committingBytes() {
    return unwrittenBytes() + blocks.changedBytes() + journallingBytes;
  }

  void setJournallingBytes(long bytes) {
    journallingBytes = bytes;
  }

  /** Records that a caller has asked for a commit. It needs no lock. */
  void noteSync() {
    syncingUntilNanos = System.nanoTime() + SYNC_MEMORY.toNanos();
  }

  /**
   * Whether a sync was recent. It is always false without background threads, where what is written
   * must not depend on the clock.
   */
  private boolean expectsSync() {
    return background && System.nanoTime() - syncingUntilNanos < 0;
  }

  boolean wantsWriteBack() {
    return unwrittenBytes() >= cacheBytes / 16
        || (hasBulk(BULK_BYTES_WHILE_SYNCING / 2) && isMostlyPages());
  }

  /** Whether a change must wait for write-back. */
  boolean stopsChanges() {
    return committingBytes() >= cacheBytes * 3 / 8;
  }

  /** Whether a change that adds data must wait. A bulk writer is one who writes to a long file. */
  boolean stopsWriter(boolean bulk) {
    return committingBytes() >= cacheBytes / 4 || (bulk && hasBulk(BULK_BYTES_WHILE_SYNCING));
  }

  private boolean hasBulk(long bytes) {
    return delayed.pageBytes() + ranges.unwrittenBytes() >= bytes && expectsSync();
  }

  /**
   * Whether nearly all that is unwritten is large files' data, which can be written without a
   * commit.
   */
  boolean isMostlyPages() {
    return delayed.pageBytes() > (delayed.heldBytes() + blocks.changedBytes()) / 8 * 7;
  }

  /** Evicts what is over the budget. Metadata may take a third, and raw ranges what is left. */
  void trim() {
    blocks.trim(cacheBytes / 3);
    trimRanges();
  }

  /** Evicts raw ranges only, so that a request which starts again still finds its blocks. */
  void trimRanges() {
    ranges.trim(Math.max(cacheBytes / 4, cacheBytes - blocks.heldBytes() - delayed.heldBytes()));
  }
}
