package org.cffs.internal.space;

import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Summary;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Counter;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Transaction;

/**
 * The space that is set aside for delayed data, and what that leaves free. A write reserves the
 * most that its data could need, in whole free blocks and in blocks of the journal, so write-back
 * never runs out.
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
        cylinderGroups * geometry.zonesPerCylinderGroup()
            + cylinderGroups / Summary.perBlock(geometry.blockBytes())
            + 1;
  }

  /**
   * Makes a reservation, or cancels one with negative numbers.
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

  /** The most blocks that placing all delayed data can add to the next commit. */
  public long reservedJournalBlocks() {
    return reservedJournalBlocks.get() + Math.min(mapBlocks, 2 * reservedBlocks.get());
  }

  /** The capacity without the hidden reserve. */
  public long usableBytes() {
    return reserves.usableBytes();
  }

  /**
   * The free bytes that a requester may take, counting the free fragments of partly used blocks.
   * Negative while a reserve is in use.
   */
  public long freeBytes(Requester requester) {
    long free = usableBytes() - anchor.usedBytes() - maps.keptBytes() - reservedBytes.get();
    return requester == Requester.USER ? free - reserves.rootBytes() : free;
  }

  /**
   * What {@code df} shows to a requester. It counts whole blocks only, because any kind of data
   * fits in those. Small files may still fit between others when it has reached zero.
   */
  public long availableBytes(Requester requester) {
    long blocks = unusedBlocks() - withheldBlocks(requester);
    return blocks * geometry.blockBytes() - reservedBytes.get();
  }

  /**
   * The blocks that a requester's new data must leave free: the hidden reserve, and perhaps root's.
   */
  public long withheldBlocks(Requester requester) {
    long rootBlocks = requester == Requester.USER ? geometry.blocksFor(reserves.rootBytes()) : 0;
    return reserves.hiddenBlocks() + rootBlocks;
  }

  /** Whether the reservations so far have left the requester no whole block. */
  public boolean isOutOfBlocks(Requester requester) {
    return spareBlocks() < withheldBlocks(requester);
  }

  private long unusedBlocks() {
    return capacityBytes / geometry.blockBytes() - anchor.usedBlocks() - maps.keptBlocks();
  }

  /** The whole blocks that could be allocated now and are not reserved. */
  public long spareBlocks() {
    return unusedBlocks() - maps.heldBlocks() - reservedBlocks.get();
  }

  long hiddenBlocks() {
    return reserves.hiddenBlocks();
  }

  /** Whether a commit could leave more to allocate. */
  public boolean gainsFromCommit() {
    return reservedBlocks.get() > 0 || maps.holdsAnything();
  }
}
