package org.cffs.internal.layout;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.Reservations;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;

/**
 * Places small files when the disk has no whole block to spare. A new one goes into the holes
 * between others. A rewritten one borrows blocks of the hidden reserve, and is moved back to its
 * old place once a commit has freed that, so that rewriting never wears the reserve down.
 */
public final class FullDiskPlacer {

  private final Geometry geometry;
  private final Reservations reservations;
  private final Allocator allocator;
  private final Inodes inodes;
  private final DelayedWrites delayed;
  private final SmallFiles small;
  private final Goals goals;
  private final GroupPlacer groupPlacer;

  public FullDiskPlacer(
      Geometry geometry,
      Reservations reservations,
      Allocator allocator,
      Inodes inodes,
      DelayedWrites delayed,
      SmallFiles small,
      Goals goals,
      GroupPlacer groupPlacer) {
    this.geometry = geometry;
    this.reservations = reservations;
    this.allocator = allocator;
    this.inodes = inodes;
    this.delayed = delayed;
    this.small = small;
    this.goals = goals;
    this.groupPlacer = groupPlacer;
  }

  /**
   * Inside a request, if no whole block is left for the requester, places a delayed small file at
   * once in the free fragments of partly used blocks. Throws ENOSPC if it does not fit there.
   */
  public void placeInHoles(Requester requester, Inode file) {
    if (file.storage() != Storage.SMALL
        || !reservations.isOutOfBlocks(requester)
        || delayed.find(file.number()) == null) {
      return;
    }
    Goal goal = goals.beside(file);
    List<Range> pieces = new ArrayList<>();
    long leftBytes = Align.up(file.size(), geometry.fragmentBytes());
    for (int left = Inode.FILE_ROOT_EXTENTS; left > 0 && leftBytes > 0; left--) {
      long leastBytes = Align.up((leftBytes + left - 1) / left, geometry.fragmentBytes());
      Range hole = allocator.quickly(goal, WantedRun.exactly(leftBytes, Fit.HOLE));
      hole =
          hole != null
              ? hole
              : allocator.quickly(goal, new WantedRun(leastBytes, leftBytes, Fit.HOLE));
      if (hole == null) {
        throw new FsException(Errno.ENOSPC);
      }
      allocator.take(hole);
      pieces.add(hole);
      leftBytes -= hole.lengthBytes();
    }
    groupPlacer.placeAt(file, pieces);
  }

  /** The files to move back after the commit that is beginning. */
  public List<Long> rewrittenFiles() {
    return List.copyOf(small.previousPlaces().keySet());
  }

  /**
   * Moves rewritten files back to their old places. Call it under the lock, before anything else
   * can take those.
   */
  public void moveBack(Runner runner, List<Long> files) {
    for (long file : files) {
      List<Range> previous = small.previousPlaces().get(file);
      runner.attempt(Requester.ROOT, () -> moveBack(file, previous));
      small.previousPlaces().remove(file);
    }
  }

  private boolean moveBack(long number, List<Range> previous) {
    Inode file = inodes.find(number);
    if (file == null || file.storage() != Storage.SMALL) {
      return false;
    }
    List<Range> pieces = new ArrayList<>();
    long leftBytes = Align.up(file.size(), geometry.fragmentBytes());
    for (Range place : previous) {
      Range piece = new Range(place.offsetBytes(), Math.min(leftBytes, place.lengthBytes()));
      if (leftBytes > 0 && mayTake(file, piece)) {
        pieces.add(piece);
        leftBytes -= piece.lengthBytes();
      }
    }
    if (leftBytes > 0 || !isSound(file)) {
      return false;
    }
    small.redirty(file);
    pieces.forEach(allocator::take);
    groupPlacer.placeAt(file, pieces);
    return true;
  }

  private boolean mayTake(Inode file, Range piece) {
    long address = piece.offsetBytes();
    Placement placement = file.placement();
    return (placement == null || placement.cylinderGroup() == geometry.cylinderGroupOf(address))
        && allocator.between(address, address + 1, WantedRun.exactly(piece.lengthBytes(), Fit.ANY))
            != null;
  }

  private boolean isSound(Inode file) {
    try {
      small.content(file);
      return true;
    } catch (DiskException e) {
      return false;
    }
  }
}
