package org.cffs.internal.space;

import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Summary;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Counter;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Transaction;

/**
 * What unwritten data has been promised, and whether a request may keep what it took. Write-back
 * cannot fail for want of room, because each promise covers the worst that placing it can cost: in
 * whole free blocks, and in blocks of the journal.
 */
public final class Reservations {
  private final Geometry geometry;
  private final Anchor anchor;
  private final FreeMaps maps;
  private final Superblock superblock;
  private long capacityBytes;
  private Reserves reserves;
  private long mapBlocks;
  private final Counter reservedBytes;
  private final Counter reservedBlocks;
  private final Counter reservedJournalBlocks;

  public Reservations(
      Superblock superblock, Transaction transaction, Anchor anchor, FreeMaps maps) {
    this.anchor = anchor;
    this.maps = maps;
    geometry = superblock.geometry();
    this.superblock = superblock;
    reservedBytes = new Counter(transaction);
    reservedBlocks = new Counter(transaction);
    reservedJournalBlocks = new Counter(transaction);
    measure();
  }

  /** Takes the capacity and the reserves from the superblock, which tuning and resizing change. */
  public void measure() {
    capacityBytes = geometry.capacityBytes();
    reserves = Reserves.of(superblock);
    long cylinderGroups = geometry.cylinderGroups();
    mapBlocks =
        cylinderGroups * geometry.zonesPerGroup()
            + cylinderGroups / Summary.perBlock(geometry.blockBytes())
            + 1;
  }

  /**
   * Makes a promise, or takes one back with negative numbers.
   *
   * @param bytes exactly what will be allocated
   * @param blocks the most whole blocks that this may use up
   * @param journalBlocks the most blocks, other than maps and summaries, that it may make dirty
   */
  public void reserve(long bytes, long blocks, long journalBlocks) {
    reservedBytes.add(bytes);
    reservedBlocks.add(blocks);
    reservedJournalBlocks.add(journalBlocks);
  }

  /** The most blocks that keeping every promise can add to the next commit. */
  public long reservedJournalBlocks() {
    return reservedJournalBlocks.get() + Math.min(mapBlocks, 2 * reservedBlocks.get());
  }

  /** The capacity without the hidden reserve. */
  public long usableBytes() {
    return reserves.usableBytes();
  }

  /** What a claim may still take. It is negative while a reserve is in use. */
  public long freeBytes(Requester requester) {
    long free = usableBytes() - anchor.usedBytes() - reservedBytes.get();
    return requester == Requester.USER ? free - reserves.rootBytes() : free;
  }

  /** The whole blocks that could be allocated now and are promised to nobody. */
  public long spareBlocks() {
    long free = capacityBytes / geometry.blockBytes() - anchor.usedBlocks();
    return free - maps.heldBlocks() - reservedBlocks.get();
  }

  long hiddenBlocks() {
    return reserves.hiddenBlocks();
  }

  /** Whether a commit could leave more to allocate. */
  public boolean gainsFromCommit() {
    return reservedBlocks.get() > 0 || maps.holdsAnything();
  }

  /** Gives ENOSPC if a request, begun with this much free and spare, has taken too much. */
  public void admit(Requester requester, long freeBytesBefore, long spareBlocksBefore) {
    long grownBytes = freeBytesBefore - freeBytes(Requester.ROOT);
    boolean overdrawn =
        grownBytes > 0 && !requester.reachesHiddenReserve() && freeBytes(requester) < 0;
    long spare = spareBlocks();
    if (overdrawn || (spare < spareBlocksBefore && spare < floorBlocks(requester, grownBytes))) {
      throw new FsException(Errno.ENOSPC);
    }
  }

  /** The whole blocks to leave. Each kind of request leaves enough for those that matter more. */
  private long floorBlocks(Requester requester, long grownBytes) {
    if (requester == Requester.DELETING) {
      return hiddenBlocks() / 16;
    }
    if (grownBytes <= 0) {
      return hiddenBlocks() / 4;
    }
    // New data in whole blocks stops first, so that small files can still fill the holes.
    boolean whole = requester != Requester.SYSTEM && grownBytes % geometry.blockBytes() == 0;
    return whole ? hiddenBlocks() * 3 / 4 : hiddenBlocks() / 2;
  }
}
