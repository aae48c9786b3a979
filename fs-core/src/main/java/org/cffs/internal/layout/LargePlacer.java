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
import org.cffs.internal.inode.Draft;
import org.cffs.internal.inode.Draft.Page;
import org.cffs.internal.inode.Drafts;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.Need;
import org.cffs.internal.space.Need.Fit;

/** Gives large files long extents, and queues their pages. */
public final class LargePlacer {
  private static final long MAX_RUN_BYTES = 8 << 20;

  /** The lengths of run to insist on, in turn, before any will do. */
  private static final long[] WORTHWHILE_BYTES = {4 << 20, 256 << 10};

  private static final long MAX_ELBOW_BYTES = 1 << 20;

  private final Geometry geometry;
  private final int blockBytes;
  private final Transaction transaction;
  private final RangeCache ranges;
  private final Allocator allocator;
  private final Extents extents;
  private final Drafts drafts;
  private final LargeFiles large;

  public LargePlacer(
      Geometry geometry,
      Transaction transaction,
      RangeCache ranges,
      Allocator allocator,
      Extents extents,
      Drafts drafts,
      LargeFiles large) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.ranges = ranges;
    this.allocator = allocator;
    this.extents = extents;
    this.drafts = drafts;
    this.large = large;
    blockBytes = geometry.blockBytes();
  }

  /** Whether a file has drafted pages. */
  boolean hasPages(long inode) {
    Draft draft = drafts.find(inode);
    return draft != null && !draft.pages().isEmpty();
  }

  /** Places the first run of a file's drafted pages, if it has any. */
  void placeRun(Inode inode, Goal home) {
    Draft draft = drafts.find(inode.number());
    if (draft == null || draft.pages().isEmpty()) {
      return;
    }
    long offset = draft.pages().firstLongKey();
    boolean promised = draft.pages().get(offset).promised();
    long end = offset;
    for (var entry : draft.pages().long2ObjectEntrySet()) {
      if (entry.getLongKey() != end
          || entry.getValue().promised() != promised
          || end - offset == MAX_RUN_BYTES) {
        break;
      }
      end += blockBytes;
    }
    Extent target =
        promised ? allocate(inode, offset, end - offset, home) : overwrite(inode, offset, end);
    List<byte[]> pages = new ArrayList<>();
    for (long at = offset; at < target.end(); at += blockBytes) {
      Page page = drafts.removePage(draft, at);
      pages.add(page.bytes());
    }
    queue(inode, target.address(), pages);
  }

  private Extent allocate(Inode inode, long offset, long bytes, Goal home) {
    Range run = find(inode, offset, bytes, home);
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

  private void queue(Inode inode, long address, List<byte[]> pages) {
    boolean keep = inode.size() <= LargeFiles.STREAMED_BYTES;
    transaction.afterwards(
        () -> {
          for (int index = 0; index < pages.size(); index++) {
            ranges.write(address + (long) index * blockBytes, pages.get(index), keep);
          }
        });
  }

  /**
   * A run of up to so many bytes for an offset in a file: after what comes before it, if possible.
   */
  Range find(Inode inode, long offset, long bytes, Goal home) {
    Extent previous = extents.before(inode, offset);
    long next = previous == null ? -1 : previous.addressOf(previous.end());
    Placement placement = home.placement();
    if (next < 0
        || (placement != null
            && placement.strict()
            && geometry.cylinderGroupOf(next) != placement.cylinderGroup())) {
      return findFrom(home, bytes);
    }
    Range adjoining = allocator.between(next, next + 1, new Need(blockBytes, bytes, Fit.ALIGNED));
    if (adjoining != null) {
      return adjoining;
    }
    // Files that take turns to grow by a little each leave the one before room to go on.
    boolean creeping = bytes < MAX_ELBOW_BYTES && previous != null && previous.end() == offset;
    long elbow = Align.down(Math.min(offset, MAX_ELBOW_BYTES), blockBytes);
    Range roomy =
        creeping
            ? allocator.quickly(home.at(next), Need.exactly(elbow + bytes, Fit.ALIGNED))
            : null;
    return roomy != null
        ? new Range(roomy.offsetBytes() + elbow, bytes)
        : findFrom(home.at(next), bytes);
  }

  /** A run of up to so many bytes, and a long one if there is any nearby. */
  Range findFrom(Goal goal, long bytes) {
    for (long worthwhile : WORTHWHILE_BYTES) {
      Range run =
          allocator.quickly(goal, new Need(Math.min(bytes, worthwhile), bytes, Fit.ALIGNED));
      if (run != null) {
        return run;
      }
    }
    return allocator.anyBlocks(goal, bytes);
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
    queue(inode, address, pages);
  }
}
