package org.cffs.internal.layout;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.file.LargeFiles;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.DelayedData;
import org.cffs.internal.inode.DelayedData.Page;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;

/** Gives large files long extents, and queues their pages. */
public final class LargePlacer {
  private static final long MAX_RUN_BYTES = 8 << 20;

  /** The minimum run lengths that a search tries in turn, before it accepts any free block. */
  private static final long[] WORTHWHILE_BYTES = {4 << 20, 256 << 10};

  private static final long MAX_GAP_BYTES = 1 << 20;

  /** A run that starts this close to a zone's start is separated from it only by the free maps. */
  private static final long MAX_HEADER_BYTES = 64 << 10;

  private final Geometry geometry;
  private final int blockBytes;
  private final Transaction transaction;
  private final RangeCache ranges;
  private final Allocator allocator;
  private final Extents extents;
  private final DelayedWrites delayed;
  private final LargeFiles large;
  private final SparseFiles sparse;

  public LargePlacer(
      Geometry geometry,
      Transaction transaction,
      RangeCache ranges,
      Allocator allocator,
      Extents extents,
      DelayedWrites delayed,
      LargeFiles large) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.ranges = ranges;
    this.allocator = allocator;
    this.extents = extents;
    this.delayed = delayed;
    this.large = large;
    blockBytes = geometry.blockBytes();
    sparse = new SparseFiles(geometry, allocator, extents);
  }

  /** Whether a file has delayed pages. */
  boolean hasPages(long inode) {
    DelayedData pending = delayed.find(inode);
    return pending != null && !pending.pages().isEmpty();
  }

  /** Places the first run of a file's delayed pages, if it has any. */
  void placeRun(Inode inode, Goal goal) {
    DelayedData pending = delayed.find(inode.number());
    if (pending == null || pending.pages().isEmpty()) {
      return;
    }
    long offset = pending.pages().firstLongKey();
    boolean reserved = pending.pages().get(offset).reserved();
    long end = offset;
    for (var entry : pending.pages().long2ObjectEntrySet()) {
      if (entry.getLongKey() != end
          || entry.getValue().reserved() != reserved
          || end - offset == MAX_RUN_BYTES) {
        break;
      }
      end += blockBytes;
    }
    Extent target =
        reserved ? allocate(inode, offset, end - offset, goal) : overwrite(inode, offset, end);
    List<byte[]> pages = new ArrayList<>();
    for (long at = offset; at < target.end(); at += blockBytes) {
      Page page = delayed.removePage(pending, at);
      pages.add(page.bytes());
    }
    queue(inode, offset, target.address(), pages);
  }

  private Extent allocate(Inode inode, long offset, long bytes, Goal goal) {
    Range run = find(inode, offset, bytes, goal);
    allocator.take(run);
    Extent extent = new Extent(offset, run.offsetBytes(), run.lengthBytes(), false);
    extents.insert(inode, extent);
    return extent;
  }

  private Extent overwrite(Inode inode, long from, long to) {
    Extent part = extents.holding(inode, from).slice(from, to);
    if (part.unwritten()) {
      extents.remove(inode, part);
      extents.insert(inode, new Extent(from, part.address(), part.length(), false));
    }
    return part;
  }

  private void queue(Inode inode, long offset, long address, List<byte[]> pages) {
    boolean keep = inode.size() <= LargeFiles.STREAMED_BYTES;
    // Keep a partly filled last page cached, since an append will read it.
    long lastPage = Align.is(inode.size(), blockBytes) ? -1 : Align.down(inode.size(), blockBytes);
    transaction.afterwards(
        () -> {
          for (int index = 0; index < pages.size(); index++) {
            long skip = (long) index * blockBytes;
            ranges.write(address + skip, pages.get(index), keep || offset + skip == lastPage);
          }
        });
  }

  /**
   * A run of up to so many bytes for an offset in a file: at its place in a sparse file, or else
   * after what comes before it, if possible.
   */
  Range find(Inode inode, long offset, long bytes, Goal goal) {
    Range inPlace = sparse.find(inode, offset, bytes, goal);
    if (inPlace != null) {
      return inPlace;
    }
    Extent previous = extents.before(inode, offset);
    if (previous != null && previous.end() < offset && sparse.placesByOffset(inode, goal)) {
      // The space after the previous extent is meant for the hole that follows it.
      return findFrom(goal, bytes);
    }
    long next = previous == null ? -1 : previous.addressOf(previous.end());
    Placement placement = goal.placement();
    if (next < 0
        || (placement != null
            && placement.strict()
            && geometry.cylinderGroupOf(next) != placement.cylinderGroup())) {
      return findFrom(goal, bytes);
    }
    Range adjoining = allocator.blocksAt(next, bytes);
    if (adjoining != null) {
      return adjoining;
    }
    // Another file follows this one and may be growing too, so leave it a gap to grow into.
    boolean isSmallAppend = bytes < MAX_GAP_BYTES && previous != null && previous.end() == offset;
    long gap = Align.down(Math.min(offset, MAX_GAP_BYTES), blockBytes);
    Range roomy =
        isSmallAppend
            ? allocator.quickly(goal.at(next), WantedRun.exactly(gap + bytes, Fit.ALIGNED))
            : null;
    return roomy != null
        ? new Range(roomy.offsetBytes() + gap, bytes)
        : findFrom(goal.at(next), bytes);
  }

  /** A run of up to so many bytes, and a long one if there is any nearby. */
  Range findFrom(Goal goal, long bytes) {
    for (long worthwhile : WORTHWHILE_BYTES) {
      Range run =
          allocator.quickly(goal, new WantedRun(Math.min(bytes, worthwhile), bytes, Fit.ALIGNED));
      if (run != null) {
        return orTailBefore(run, goal, bytes);
      }
    }
    return allocator.anyBlocks(goal, bytes);
  }

  /**
   * A search finds no run that crosses into the next zone. If the free space does, this returns its
   * first part, and the file goes on in the second. Otherwise later files would fill that part, out
   * of order.
   */
  private Range orTailBefore(Range run, Goal goal, long bytes) {
    long zoneStart = geometry.zoneStart(geometry.zoneOf(run.offsetBytes()));
    if (run.offsetBytes() - zoneStart > MAX_HEADER_BYTES) {
      return run;
    }
    WantedRun any = new WantedRun(blockBytes, bytes, Fit.ALIGNED);
    long at = Math.max(goal.address(), zoneStart - bytes);
    while (at < zoneStart) {
      Range tail = allocator.between(at, zoneStart, any);
      at = tail == null ? Long.MAX_VALUE : tail.offsetBytes() + tail.lengthBytes();
      if (tail != null && at == zoneStart) {
        return tail;
      }
    }
    return run;
  }

  boolean isCached(Extent extent) {
    return extent.unwritten() || ranges.holds(extent.address(), extent.length());
  }

  /** Moves a part of one extent to space that the caller has taken. */
  void move(Inode inode, Extent part, long address) {
    List<byte[]> pages =
        part.unwritten()
            ? List.of()
            : large.copyOfPages(inode, part.logical(), (int) part.length());
    extents.remove(inode, part);
    allocator.free(part.address(), part.length());
    extents.insert(inode, new Extent(part.logical(), address, part.length(), part.unwritten()));
    queue(inode, part.logical(), address, pages);
  }
}
