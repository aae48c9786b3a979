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
import org.jspecify.annotations.Nullable;

/** Moves one inode's data to a goal, one atomic step at a time. */
public final class InodeMover {
  private static final long MAX_STEP_BYTES = 1 << 20;

  /**
   * When there is no room at the goal, a move looks for a free run between these lengths, so that
   * the files after this one fit too.
   */
  private static final long MAX_ROOM_BYTES = 8 << 20;

  private static final long MIN_ROOM_BYTES = 256 << 10;

  /** A run of this length, this close ahead, is better than a longer one further away. */
  private static final long NEAR_BYTES = 1 << 20;

  /**
   * How far a move has got.
   *
   * @param offset where in the file it goes on, or -1 when it is done
   */
  public record Step(Goal goal, long offset, long movedBytes) {
    public static Step start(Goal goal) {
      return new Step(goal, 0, 0);
    }

    /** Ends the move where it is. */
    public Step finished() {
      return new Step(goal, -1, movedBytes);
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
      return from.finished();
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
        groupPlacer.placeAll(inode, fitting(from.goal, bytes, Fit.ANY)),
        -1,
        from.movedBytes + bytes);
  }

  /** Inside a request, reads a small file that is about to be moved. */
  public void load(Inode inode) {
    if (inode.storage() == Storage.SMALL) {
      small.content(inode);
    }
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
            : groupPlacer.placeAll(directory, fitting(from.goal, bytes, Fit.ALIGNED));
    return new Step(goal, block == null ? -1 : block.index() * blockBytes, from.movedBytes + bytes);
  }

  private Step moveExtent(Inode file, Step from) {
    Extent extent = extents.from(file, from.offset);
    if (extent == null) {
      return from.finished();
    }
    long start = Math.max(from.offset, extent.logical());
    long bytes = Math.min(MAX_STEP_BYTES, extent.end() - start);
    Goal goal = from.goal;
    long address = Align.up(goal.address(), geometry.blockBytes());
    Range run = allows(goal) ? allocator.blocksAt(address, bytes) : null;
    if (run == null
        || (run.lengthBytes() < bytes && !canContinue(goal.at(address + run.lengthBytes())))) {
      run = largePlacer.findFrom(jump(goal), bytes);
    }
    Extent part = extent.slice(start, start + run.lengthBytes());
    allocator.take(run);
    largePlacer.move(file, part, run.offsetBytes());
    announce(part.address(), part.length());
    return new Step(
        goal.at(run.offsetBytes() + part.length()), part.end(), from.movedBytes + part.length());
  }

  /** The goal itself if the bytes fit there, or else the start of a long free run. */
  private Goal fitting(Goal goal, long bytes, Fit fit) {
    long blockEnd = Align.up(goal.address(), geometry.blockBytes());
    boolean fits =
        allows(goal)
            && allocator.between(goal.address(), blockEnd + 1, WantedRun.exactly(bytes, fit))
                != null;
    return fits ? goal : jump(goal);
  }

  private boolean allows(Goal goal) {
    Placement placement = goal.placement();
    return placement == null
        || geometry.cylinderGroupOf(goal.address()) == placement.cylinderGroup();
  }

  private Goal jump(Goal goal) {
    Range run = near(goal);
    return run != null ? goal.at(run.offsetBytes()) : withRoom(goal, MAX_ROOM_BYTES);
  }

  private @Nullable Range near(Goal goal) {
    Range run =
        allocator.between(
            goal.address(), goal.address() + NEAR_BYTES, WantedRun.exactly(NEAR_BYTES, Fit.ANY));
    return run != null && allows(goal.at(run.offsetBytes())) ? run : null;
  }

  /** Whether there is a long free run at a goal, or just after it. */
  public boolean canContinue(Goal goal) {
    return near(goal) != null;
  }

  /**
   * The start of a free run with room for so many bytes. Failing that it tries ever shorter runs,
   * and at last returns the goal itself.
   */
  public Goal withRoom(Goal goal, long bytes) {
    Range room = room(goal, bytes);
    return room == null ? goal : goal.at(room.offsetBytes());
  }

  /**
   * The length of the pieces in which so many bytes could be written, or 0 if they would be tiny.
   */
  public long roomBytes(Goal goal, long bytes) {
    Range room = room(goal, bytes);
    return room == null ? 0 : room.lengthBytes();
  }

  private @Nullable Range room(Goal goal, long bytes) {
    // Each directory may need padding to a whole block, so the run is longer than the bytes.
    long room =
        Math.min(
            MAX_ROOM_BYTES, Math.max(MIN_ROOM_BYTES, 2 * Long.highestOneBit(bytes + bytes / 4)));
    Range run = null;
    for (; run == null && room >= MIN_ROOM_BYTES; room /= 2) {
      run = allocator.quickly(goal, WantedRun.exactly(room, Fit.ANY));
    }
    return run;
  }

  private void announce(long address, long bytes) {
    transaction.afterwards(() -> observer.saw(Event.MOVE, address, bytes));
  }
}
