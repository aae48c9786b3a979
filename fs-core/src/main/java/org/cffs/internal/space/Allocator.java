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

  /** How much of a cylinder group must be free for each further try of a quick search. */
  private static final int[] FREE_SIXTEENTHS = {15, 10, 4};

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

  /** The first suitable run that starts at or after {@code from} and before {@code to}. */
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

  /** The free blocks that start exactly at an address, up to so many bytes of them. */
  public @Nullable Range blocksAt(long address, long mostBytes) {
    return between(
        address,
        address + 1,
        new WantedRun(geometry.blockBytes(), mostBytes, WantedRun.Fit.ALIGNED));
  }

  /**
   * A run that takes little looking for, and is inside the goal's placement if it has one. If the
   * nearest cylinder groups have only shorter runs, the emptier ones further on are tried.
   */
  public @Nullable Range quickly(Goal goal, WantedRun wanted) {
    Placement placement = goal.placement();
    if (placement != null) {
      return inCylinderGroup(goal, placement, wanted);
    }
    Range found = forward(goal.address(), wanted, leastFreeBytes(wanted), QUICK_CYLINDER_GROUPS);
    for (int i = 0; found == null && i < FREE_SIXTEENTHS.length; i++) {
      long freeBytes = geometry.cylinderGroupBytes() / 16 * FREE_SIXTEENTHS[i];
      found = forward(goal.address(), wanted, freeBytes, QUICK_CYLINDER_GROUPS);
    }
    return found;
  }

  /** A run wherever the goal allows one. */
  private @Nullable Range anywhere(Goal goal, WantedRun wanted) {
    Placement placement = goal.placement();
    if (placement == null) {
      return forward(goal.address(), wanted, leastFreeBytes(wanted), Integer.MAX_VALUE);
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

  /**
   * The first run of whole free blocks, however short, up to so many bytes. Throws ENOSPC if there
   * is none.
   */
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

  /** Whether a range is all of a cylinder group, which costs no more to free than one block. */
  public boolean isWholeCylinderGroup(long address, long length) {
    return maps.isAllOf(geometry.cylinderGroupOf(address), address, length);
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

  /** Moves a metadata block to the first free block from an address on. */
  public void moveBlock(CachedBlock block, long near) {
    long address = anyBlocks(Goal.near(near), geometry.blockBytes()).offsetBytes();
    maps.take(address, geometry.blockBytes());
    maps.free(block.place(), geometry.blockBytes());
    blocks.displace(block);
    blocks.place(block, address);
  }

  /** Whether an address lies in the range that resizing is emptying. */
  public boolean isFenced(long address) {
    return maps.isFenced(address);
  }

  /** Undoes {@link #placeBlock}. */
  public void freeBlock(CachedBlock block) {
    maps.free(block.place(), geometry.blockBytes());
    blocks.discard(block);
  }

  private boolean mayHave(int cylinderGroup, WantedRun wanted) {
    return maps.freeBytes(cylinderGroup, wanted.fit()) >= leastFreeBytes(wanted);
  }

  /**
   * The least free space that a cylinder group must report to hold a run. It is less than the run's
   * length, since the run may end in a block that is partly used.
   */
  private long leastFreeBytes(WantedRun wanted) {
    return Math.max(1, wanted.leastBytes() - geometry.blockBytes() + 1);
  }

  private @Nullable Range inCylinderGroup(Goal goal, Placement placement, WantedRun wanted) {
    long start = geometry.start(placement.cylinderGroup());
    long end = geometry.end(placement.cylinderGroup());
    long from = goal.address() > start && goal.address() < end ? goal.address() : start;
    Range found = between(from, end, wanted);
    return found != null ? found : between(start, from, wanted);
  }

  /**
   * Goes round the disk once, and ends with the start of the cylinder group in which it began.
   *
   * @param freeBytes cylinder groups with less free than this are passed over
   * @param effort the most cylinder groups whose maps are searched
   */
  private @Nullable Range forward(long address, WantedRun wanted, long freeBytes, int effort) {
    long from = address < geometry.sizeBytes() ? address : 0;
    long to = geometry.sizeBytes();
    long at = from;
    for (int looked = 0; looked < effort; ) {
      int cylinderGroup =
          at < to
              ? maps.nextWithRoom(geometry.cylinderGroupOf(at), wanted.fit(), freeBytes)
              : geometry.cylinderGroups();
      if (geometry.start(cylinderGroup) < to) {
        looked++;
        long end = geometry.end(cylinderGroup);
        Range found = between(Math.max(at, geometry.start(cylinderGroup)), end, wanted);
        if (found != null) {
          return found;
        }
        at = end;
      } else if (to > from) {
        at = 0;
        to = from;
      } else {
        break;
      }
    }
    return null;
  }
}
