package org.cffs.internal.space;

import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.request.Retry;
import org.jspecify.annotations.Nullable;

/**
 * Finds space by first fit, forward from a goal. That keeps what is written together in order, and
 * leaves the long runs at the end of each cylinder group whole. A run never crosses a zone.
 */
public final class Allocator {
  /** How many cylinder groups' maps a quick search looks into. */
  private static final int QUICK_CYLINDER_GROUPS = 8;

  private final Geometry geometry;
  private final FreeMaps maps;
  private final Reservations reservations;
  private final BlockCache blocks;

  public Allocator(Geometry geometry, FreeMaps maps, Reservations reservations, BlockCache blocks) {
    this.reservations = reservations;
    this.geometry = geometry;
    this.maps = maps;
    this.blocks = blocks;
  }

  /** A run that starts from one address up to another. */
  public @Nullable Range between(long from, long to, WantedRun wanted) {
    long end = Math.min(to, geometry.sizeBytes());
    for (long at = from; at < end; at = geometry.zoneEnd(geometry.zoneOf(at))) {
      Range found = maps.find(geometry.zoneOf(at), at, end, wanted);
      if (found != null) {
        return found;
      }
    }
    return null;
  }

  /** A run that takes little looking for, and is inside the goal's placement if it has one. */
  public @Nullable Range quickly(Goal goal, WantedRun wanted) {
    Placement placement = goal.placement();
    return placement == null
        ? forward(goal.address(), wanted, QUICK_CYLINDER_GROUPS)
        : inCylinderGroup(goal, placement, wanted);
  }

  /** A run wherever the goal allows one. */
  private @Nullable Range anywhere(Goal goal, WantedRun wanted) {
    Placement placement = goal.placement();
    if (placement == null) {
      return forward(goal.address(), wanted, Integer.MAX_VALUE);
    }
    Range found = inCylinderGroup(goal, placement, wanted);
    int cylinderGroups = placement.strict() ? 0 : geometry.cylinderGroups();
    for (int step = 1; found == null && step < 2 * cylinderGroups; step++) {
      int cylinderGroup = placement.cylinderGroup() + (step % 2 == 1 ? (step + 1) / 2 : -step / 2);
      if (cylinderGroup >= 0 && cylinderGroup < cylinderGroups && mayHave(cylinderGroup, wanted)) {
        found = between(geometry.start(cylinderGroup), geometry.end(cylinderGroup), wanted);
      }
    }
    return found;
  }

  /** Whole blocks, as many together as the first run that has one gives; or ENOSPC. */
  public Range anyBlocks(Goal goal, long mostBytes) {
    Range found =
        anywhere(goal, new WantedRun(geometry.blockBytes(), mostBytes, WantedRun.Fit.ALIGNED));
    if (found == null) {
      throw new FsException(Errno.ENOSPC);
    }
    return found;
  }

  /** Allocates a run that a search has just found, or the start of one. */
  public void take(Range run) {
    maps.take(run.offsetBytes(), run.lengthBytes());
  }

  public void free(long address, long length) {
    maps.free(address, length);
  }

  /** Whether a short range could be allocated, as far as can be told without reading. */
  public boolean isKnownFree(Range range) {
    try {
      return between(
              range.offsetBytes(),
              range.offsetBytes() + 1,
              WantedRun.exactly(range.lengthBytes(), WantedRun.Fit.ANY))
          != null;
    } catch (Retry uncached) {
      return false;
    }
  }

  /** Whether whole blocks are so few that small files should fill holes, wherever those are. */
  public boolean isShortOfBlocks() {
    return reservations.spareBlocks() < 2 * reservations.hiddenBlocks();
  }

  /** Whether there is room to move things about for the sake of layout. */
  public boolean isRoomy() {
    return !isShortOfBlocks()
        && reservations.spareBlocks() * geometry.blockBytes() > reservations.usableBytes() / 10;
  }

  /** Puts a new metadata block on the first free block from an address on. */
  public CachedBlock placeBlock(Block content, long near) {
    long address = anyBlocks(Goal.near(near), geometry.blockBytes()).offsetBytes();
    maps.take(address, geometry.blockBytes());
    CachedBlock block = blocks.adopt(content);
    blocks.place(block, address);
    return block;
  }

  /** Undoes {@link #placeBlock}. */
  public void freeBlock(CachedBlock block) {
    maps.free(block.place(), geometry.blockBytes());
    blocks.discard(block);
  }

  private boolean mayHave(int cylinderGroup, WantedRun wanted) {
    long free =
        wanted.fit() == WantedRun.Fit.ALIGNED
            ? maps.freeBlockBytes(cylinderGroup)
            : maps.freeBytes(cylinderGroup);
    if (wanted.fit() == WantedRun.Fit.HOLE) {
      free -= maps.freeBlockBytes(cylinderGroup);
    }
    return free > 0 && free + geometry.blockBytes() > wanted.leastBytes();
  }

  private @Nullable Range inCylinderGroup(Goal goal, Placement placement, WantedRun wanted) {
    long start = geometry.start(placement.cylinderGroup());
    long end = geometry.end(placement.cylinderGroup());
    long from = goal.address() > start && goal.address() < end ? goal.address() : start;
    Range found = between(from, end, wanted);
    return found != null ? found : between(start, from, wanted);
  }

  /**
   * Goes round the disk once, ending with the part of the first group that it began by skipping.
   */
  private @Nullable Range forward(long address, WantedRun wanted, int effort) {
    long from = address < geometry.sizeBytes() ? address : 0;
    int cylinderGroups = geometry.cylinderGroups();
    int looked = 0;
    for (int step = 0; step <= cylinderGroups && looked < effort; step++) {
      int cylinderGroup = (geometry.cylinderGroupOf(from) + step) % cylinderGroups;
      if (mayHave(cylinderGroup, wanted)) {
        looked++;
        Range found =
            between(
                step == 0 ? from : geometry.start(cylinderGroup),
                geometry.end(cylinderGroup),
                wanted);
        if (found != null) {
          return found;
        }
      }
    }
    return null;
  }
}
