package org.cffs.internal.layout;

import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.BlockFiles;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;

/** Moves one inode's data to a goal on request, one atomic step at a time. */
public final class InodeMover {
  private static final long MAX_STEP_BYTES = 1 << 20;

  /** When it must jump, it looks for this much room, so that what follows can lie alongside. */
  private static final long[] ROOM_BYTES = {8 << 20, 2 << 20, 256 << 10};

  /**
   * How far a move has got.
   *
   * @param offset where in the file it goes on, or -1 when it is done
   */
  public record Step(Goal goal, long offset, long movedBytes) {
    public static Step start(Goal goal) {
      return new Step(goal, 0, 0);
    }

    public boolean isDone() {
      return offset < 0;
    }
  }

  private final Geometry geometry;
  private final Observer observer;
  private final Transaction transaction;
  private final Allocator allocator;
  private final Extents extents;
  private final BlockFiles blockFiles;
  private final SmallFiles small;
  private final GroupPlacer groupPlacer;
  private final LargePlacer largePlacer;

  public InodeMover(
      Geometry geometry,
      Observer observer,
      Transaction transaction,
      Allocator allocator,
      Extents extents,
      BlockFiles blockFiles,
      SmallFiles small,
      GroupPlacer groupPlacer,
      LargePlacer largePlacer) {
    this.geometry = geometry;
    this.observer = observer;
    this.transaction = transaction;
    this.allocator = allocator;
    this.extents = extents;
    this.blockFiles = blockFiles;
    this.small = small;
    this.groupPlacer = groupPlacer;
    this.largePlacer = largePlacer;
  }

  /** Does the next step, inside a request. */
  public Step step(Inode inode, Step from) {
    if (inode.storage() == Storage.IMMEDIATE) {
      return new Step(from.goal, -1, from.movedBytes);
    }
    if (inode.isDirectory()) {
      return moveBlocks(inode, from);
    }
    if (inode.storage() == Storage.LARGE) {
      return moveExtent(inode, from);
    }
    long bytes = Align.up(inode.size(), geometry.fragmentBytes());
    if (inode.root().count() > 0) {
      announce(inode.root().get(0).address(), bytes);
      small.redirty(inode);
    }
    return new Step(
        groupPlacer.placeAll(inode, withRoom(from.goal, bytes, Fit.ANY)),
        -1,
        from.movedBytes + bytes);
  }

  private Step moveBlocks(Inode directory, Step from) {
    int blockBytes = geometry.blockBytes();
    long most = Math.min(MAX_STEP_BYTES, geometry.journalBytes() / 16);
    long bytes = 0;
    CachedBlock block = blockFiles.next(directory, from.offset / blockBytes, Bucket.END_INDEX);
    while (block != null && bytes < most) {
      if (block.isPlaced()) {
        announce(block.place(), blockBytes);
        blockFiles.redirty(directory, block);
      }
      bytes += blockBytes;
      block = blockFiles.next(directory, block.index() + 1, Bucket.END_INDEX);
    }
    Goal goal =
        bytes == 0
            ? from.goal
            : groupPlacer.placeAll(directory, withRoom(from.goal, bytes, Fit.ALIGNED));
    return new Step(goal, block == null ? -1 : block.index() * blockBytes, from.movedBytes + bytes);
  }

  private Step moveExtent(Inode file, Step from) {
    Extent extent = extents.from(file, from.offset);
    if (extent == null) {
      return new Step(from.goal, -1, from.movedBytes);
    }
    long start = Math.max(from.offset, extent.logical());
    long bytes = Math.min(MAX_STEP_BYTES, extent.end() - start);
    Goal goal = from.goal;
    Range run =
        from.movedBytes == 0
            ? null
            : allocator.between(
                goal.address(),
                goal.address() + 1,
                new WantedRun(geometry.blockBytes(), bytes, Fit.ALIGNED));
    if (run == null) {
      long left =
          Math.max(
              bytes, Align.down(file.allocatedBytes() - from.movedBytes, geometry.blockBytes()));
      run = largePlacer.findFrom(withRoom(goal, Math.min(left, ROOM_BYTES[0]), Fit.ALIGNED), bytes);
    }
    Extent part = extent.slice(start, start + run.lengthBytes());
    allocator.take(run);
    largePlacer.move(file, part, run.offsetBytes());
    announce(part.address(), part.length());
    return new Step(
        goal.at(run.offsetBytes() + part.length()), part.end(), from.movedBytes + part.length());
  }

  /** The goal itself if the bytes fit there, or else the start of a long free run. */
  private Goal withRoom(Goal goal, long bytes, Fit fit) {
    Placement placement = goal.placement();
    boolean allowed =
        placement == null || geometry.cylinderGroupOf(goal.address()) == placement.cylinderGroup();
    long blockEnd = Align.up(goal.address(), geometry.blockBytes());
    if (allowed
        && allocator.between(goal.address(), blockEnd + 1, WantedRun.exactly(bytes, fit)) != null) {
      return goal;
    }
    for (long room : ROOM_BYTES) {
      Range run = allocator.quickly(goal, WantedRun.exactly(Math.max(bytes, room), fit));
      if (run != null) {
        return goal.at(run.offsetBytes());
      }
    }
    return goal;
  }

  private void announce(long address, long bytes) {
    transaction.afterwards(() -> observer.saw(Event.MOVE, address, bytes));
  }
}
