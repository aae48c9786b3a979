package org.cffs.internal.layout;

import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.space.Goal;

/**
 * What reading some ranges in the order given would waste, counted in bytes. A gap is read over or
 * sought past, whichever is cheaper. Some waste is unavoidable, since fixed structures and the ends
 * of cylinder groups lie in the way.
 */
public final class Disorder {
  /** What a seek counts as. With the next, it tolerates one for every 8 MiB. */
  private static final long SEEK_BYTES = 128 << 10;

  private static final int BYTES_PER_WASTED_BYTE = 64;

  private final Geometry geometry;
  private final Goal goal;
  private long end;
  private long bytes;
  private long wastedBytes;
  private boolean misplaced;

  /** The ranges may begin anywhere, unless the goal has a placement. */
  public Disorder(Geometry geometry, Goal goal) {
    this.geometry = geometry;
    this.goal = goal;
  }

  public void add(Range range) {
    long gapBytes = bytes == 0 ? 0 : range.offsetBytes() - end;
    if (gapBytes < 0) {
      wastedBytes += SEEK_BYTES;
    } else if (gapBytes >= geometry.blockBytes()) {
      wastedBytes += Math.min(gapBytes, SEEK_BYTES);
    }
    Placement placement = goal.placement();
    misplaced |=
        placement != null
            && placement.cylinderGroup() != geometry.cylinderGroupOf(range.offsetBytes());
    bytes += range.lengthBytes();
    end = range.offsetBytes() + range.lengthBytes();
  }

  /** Whether moving the ranges would gain next to nothing. */
  public boolean isSlight() {
    return !misplaced && wastedBytes <= bytes / BYTES_PER_WASTED_BYTE;
  }
}
