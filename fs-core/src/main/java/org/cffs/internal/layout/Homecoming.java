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
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Need;
import org.cffs.internal.space.Need.Fit;

/**
 * On a full disk, puts each rewritten small file back where it was, once a commit has freed that
 * place. Otherwise every rewrite would split the last free runs, until no file fitted in them.
 */
public final class Homecoming {
  private final Geometry geometry;
  private final Allocator allocator;
  private final Inodes inodes;
  private final SmallFiles small;
  private final GroupPlacer groupPlacer;

  public Homecoming(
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

  /** The files to send home after the commit that is being cut. */
  public List<Long> away() {
    return List.copyOf(small.homes().keySet());
  }

  /** Sends them home, under the lock and before anything else can take their places. */
  public void run(Runner runner, List<Long> files) {
    Long2ObjectMap<Range> homes = small.homes();
    for (long file : files) {
      Range home = homes.get(file);
      runner.attempt(Claim.DELETING, () -> sendHome(file, home));
      homes.remove(file);
    }
  }

  private boolean sendHome(long number, Range home) {
    Inode file = inodes.find(number);
    if (file == null || file.storage() != Storage.SMALL) {
      return false;
    }
    long bytes = Align.up(file.size(), geometry.fragmentBytes());
    long address = home.offsetBytes();
    boolean allowed =
        bytes <= home.lengthBytes()
            && (file.placement() == null
                || file.placement().cylinderGroup() == geometry.cylinderGroupOf(address));
    Range run =
        allowed ? allocator.between(address, address + 1, Need.exactly(bytes, Fit.ANY)) : null;
    if (run == null || !isSound(file)) {
      return false;
    }
    small.lift(file);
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
