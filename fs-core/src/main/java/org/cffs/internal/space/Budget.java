package org.cffs.internal.space;

import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Summary;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Counter;
import org.cffs.internal.request.Transaction;

/**
 * What unwritten data has been promised, and whether a request may keep what it took. Write-back
 * cannot fail for want of room, because each promise covers the worst that placing it can cost: in
 * whole free blocks, and in blocks of the journal.
 */
public final class Budget {
  private final Geometry geometry;
  private final Anchor anchor;
  private final FreeMaps maps;
  private final long capacityBytes;
  private final Reserves reserves;
  private final long mapBlocks;
  private final Counter promisedBytes;
  private final Counter promisedBlocks;
  private final Counter promisedJournalBlocks;

  public Budget(Superblock superblock, Transaction transaction, Anchor anchor, FreeMaps maps) {
    this.anchor = anchor;
    this.maps = maps;
    geometry = superblock.geometry();
    capacityBytes = geometry.capacityBytes();
    reserves = Reserves.of(superblock);
    long groups = geometry.cylinderGroups();
    mapBlocks =
        groups * geometry.zonesPerGroup() + groups / Summary.perBlock(geometry.blockBytes()) + 1;
    promisedBytes = new Counter(transaction);
    promisedBlocks = new Counter(transaction);
    promisedJournalBlocks = new Counter(transaction);
  }

  /**
   * Makes a promise, or takes one back with negative numbers.
   *
   * @param bytes exactly what will be allocated
   * @param blocks the most whole blocks that this may use up
   * @param journalBlocks the most blocks, other than maps and summaries, that it may make dirty
   */
  public void promise(long bytes, long blocks, long journalBlocks) {
    promisedBytes.add(bytes);
    promisedBlocks.add(blocks);
    promisedJournalBlocks.add(journalBlocks);
  }

  /** The most blocks that keeping every promise can add to the next commit. */
  public long promisedJournalBlocks() {
    return promisedJournalBlocks.get() + Math.min(mapBlocks, 2 * promisedBlocks.get());
  }

  /** The capacity without the hidden reserve. */
  public long usableBytes() {
    return reserves.usableBytes();
  }

  /** What a claim may still take. It is negative while a reserve is in use. */
  public long freeBytes(Claim claim) {
    long free = usableBytes() - anchor.usedBytes() - promisedBytes.get();
    return claim == Claim.USER ? free - reserves.rootBytes() : free;
  }

  /** The whole blocks that could be allocated now and are promised to nobody. */
  public long spareBlocks() {
    long free = capacityBytes / geometry.blockBytes() - anchor.usedBlocks();
    return free - maps.heldBlocks() - promisedBlocks.get();
  }

  long hiddenBlocks() {
    return reserves.hiddenBlocks();
  }

  /** Whether a commit could leave more to allocate. */
  public boolean gainsFromCommit() {
    return promisedBlocks.get() > 0 || maps.holdsAnything();
  }

  /** Gives ENOSPC if a request, begun with this much free and spare, has taken too much. */
  public void admit(Claim claim, long freeBytesBefore, long spareBlocksBefore) {
    long grownBytes = freeBytesBefore - freeBytes(Claim.ROOT);
    boolean overdrawn = grownBytes > 0 && !claim.reachesHiddenReserve() && freeBytes(claim) < 0;
    long spare = spareBlocks();
    if (overdrawn || (spare < spareBlocksBefore && spare < floorBlocks(claim, grownBytes))) {
      throw new FsException(Errno.ENOSPC);
    }
  }

  /** The whole blocks to leave. Each kind of request leaves enough for those that matter more. */
  private long floorBlocks(Claim claim, long grownBytes) {
    if (claim == Claim.DELETING) {
      return hiddenBlocks() / 16;
    }
    if (grownBytes <= 0) {
      return hiddenBlocks() / 4;
    }
    // New data in whole blocks stops first, so that small files can still fill the holes.
    boolean whole = claim != Claim.HIDDEN && grownBytes % geometry.blockBytes() == 0;
    return whole ? hiddenBlocks() * 3 / 4 : hiddenBlocks() / 2;
  }
}
