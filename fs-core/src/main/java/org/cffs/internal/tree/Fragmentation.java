package org.cffs.internal.tree;

import java.util.ArrayDeque;
import java.util.EnumSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Range;
import org.cffs.internal.tree.WalkOrder.Lane;

/**
 * How far a part of a tree is from the ideal layout, measured as the {@link ReadCost} of reading it
 * in {@link WalkOrder}. The seeks that the ideal layout needs too are not counted: to the start of
 * each lane, and to each long file.
 */
public final class Fragmentation {
  /** Waste below this is never worth a rewrite. Fixed structures leave gaps of about this size. */
  private static final long NEGLIGIBLE_BYTES = 64 << 10;

  private final int blockBytes;
  private final Set<Lane> started = EnumSet.noneOf(Lane.class);
  private ReadCost cost;
  private long bytes;
  private boolean afterRoot;

  /**
   * The current directory's extents that are yet to be counted. Each counts when the walk reaches
   * its entries, since write-back puts files between them.
   */
  private final Queue<Range> directoryExtents = new ArrayDeque<>();

  private long directoryOffset;

  public Fragmentation(int blockBytes) {
    this.blockBytes = blockBytes;
    cost = new ReadCost(blockBytes);
  }

  /** The most waste with which so many bytes still count as tidy. */
  public static long toleratedBytes(long bytes) {
    return bytes / 4;
  }

  /** The share of the cost of reading that is not waste: 1 for the ideal layout. */
  public static double score(long bytes, long wastedBytes) {
    return bytes == 0 ? 1 : (double) bytes / (bytes + wastedBytes);
  }

  /**
   * Whether a name is a top-level directory that write-back would not place right after what
   * precedes it in the walk.
   */
  public boolean startsApart(WalkedName name) {
    WalkedName parent = name.parent();
    return name.stat().type() == FileType.DIRECTORY
        && parent != null
        && parent.isRoot()
        && (afterRoot || WalkOrder.spreadsTopLevel(parent.stat().links() - 2));
  }

  /** Adds the next name of the walk, with the ranges that it occupies in the order of the file. */
  public void add(WalkedName name, List<Range> ranges) {
    Lane lane = Lane.of(name.stat());
    if (name.stat().type() == FileType.DIRECTORY) {
      endDirectory();
      if (startsApart(name)) {
        started.clear();
      }
      afterRoot = name.isRoot() || (afterRoot && ranges.isEmpty());
      keepEntryExtents(ranges, name.stat().sizeBytes());
      readDirectoryUpTo(0);
    } else {
      readDirectoryUpTo(name.position());
      ranges.forEach(range -> read(lane, range));
    }
    if (lane == Lane.LONG) {
      started.removeAll(Set.of(Lane.MEDIUM, Lane.LONG));
    }
  }

  /** Says that all of a directory's files have been added. */
  public void endDirectory() {
    readDirectoryUpTo(Long.MAX_VALUE);
    directoryOffset = 0;
  }

  /**
   * Queues the extents that hold a directory's entries. The rest is its hash index, which a walk
   * does not read.
   */
  private void keepEntryExtents(List<Range> ranges, long sizeBytes) {
    long keptBytes = 0;
    for (int i = 0; i < ranges.size() && keptBytes < sizeBytes; i++) {
      directoryExtents.add(ranges.get(i));
      keptBytes += ranges.get(i).lengthBytes();
    }
  }

  private void readDirectoryUpTo(long position) {
    while (!directoryExtents.isEmpty() && directoryOffset <= position) {
      Range extent = directoryExtents.remove();
      directoryOffset += extent.lengthBytes();
      read(Lane.SMALL, extent);
    }
  }

  private void read(Lane lane, Range range) {
    bytes += range.lengthBytes();
    if (started.add(lane)) {
      cost.startAt(range);
    } else {
      cost.read(range);
    }
  }

  /** Starts to measure the next part of the same walk. */
  public void restart() {
    cost = new ReadCost(blockBytes);
    started.clear();
    bytes = 0;
  }

  public long bytes() {
    return bytes;
  }

  public long seeks() {
    return cost.seeks();
  }

  public long wastedBytes() {
    return cost.wastedBytes();
  }

  /** Whether reading it costs more than twice what it should. */
  public boolean isSevere() {
    return wastedBytes() > bytes;
  }

  /** Whether rewriting it would gain too little. */
  public boolean isTidy() {
    return wastedBytes() <= Math.max(NEGLIGIBLE_BYTES, toleratedBytes(bytes));
  }
}
