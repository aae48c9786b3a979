package org.cffs.internal.layout;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import java.util.List;
import org.cffs.api.DiskException;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;

/**
 * On a full disk, puts each rewritten small file back where it was, once a commit has freed that
 * place. Otherwise every rewrite would split the last free runs, until no file fitted in them.
 */
public final class MoveBack {
  private final Geometry geometry;
  private final Allocator allocator;
  private final Inodes inodes;
  private final SmallFiles small;
  private final GroupPlacer groupPlacer;

  public MoveBack(
      Geometry geometry,
      Allocator allocator,
      Inodes inodes,
      SmallFiles small,
      GroupPlacer groupPlacer) {
    this.geometry = geometry;
    this.allocator = allocator;
    this.inodes = inodes;
    this.small = small;
    this.groupPlacer = groupPlacer;
  }

  /** The files to move back after the commit that is being cut. */
  public List<Long> pendingFiles() {
    return List.copyOf(small.previousPlaces().keySet());
  }

  /** Moves them back, under the lock and before anything else can take their places. */
  public void run(Runner runner, List<Long> files) {
    Long2ObjectMap<Range> previousPlaces = small.previousPlaces();
    for (long file : files) {
      Range previous = previousPlaces.get(file);
      runner.attempt(Requester.DELETING, () -> moveBack(file, previous));
      previousPlaces.remove(file);
    }
  }

  private boolean moveBack(long number, Range previous) {
    Inode file = inodes.find(number);
    if (file == null || file.storage() != Storage.SMALL) {
      return false;
    }
    long bytes = Align.up(file.size(), geometry.fragmentBytes());
    long address = previous.offsetBytes();
    boolean allowed =
        bytes <= previous.lengthBytes()
            && (file.placement() == null
                || file.placement().cylinderGroup() == geometry.cylinderGroupOf(address));
    Range run =
        allowed ? allocator.between(address, address + 1, WantedRun.exactly(bytes, Fit.ANY)) : null;
    if (run == null || !isSound(file)) {
      return false;
    }
    small.redirty(file);
    groupPlacer.placeAt(file, run);
    return true;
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
