package org.cffs.internal.layout;

import java.util.HashMap;
import java.util.Map;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.space.Goal;

/**
 * What reading a tree in the order of a walk would waste, in bytes, for each goal that its data
 * starts from. A gap is read over or sought past, whichever is cheaper. Some waste is unavoidable,
 * since fixed structures and the ends of cylinder groups lie in the way.
 */
public final class WalkCost {
  /** What a seek counts as. With the next, it tolerates one for every 8 MiB. */
  private static final long SEEK_BYTES = 128 << 10;

  private static final int BYTES_PER_WASTED_BYTE = 64;
  private static final int MAX_GOALS = 65_536;

  private static final class Tally {
    private long end;
    private long bytes;
    private long wastedBytes;
    private boolean misplaced;
  }

  private final Geometry geometry;
  private final Map<Goal, Tally> tallies = new HashMap<>();
  private long lastEnd;

  public WalkCost(Geometry geometry) {
    this.geometry = geometry;
  }

  /**
   * The next range may follow its goal's last one or, where two goals' data have met, any last. A
   * key's data is read without the rest, so it must start in its own cylinder group and run on.
   */
  public void add(Goal start, boolean keyed, Range range) {
    if (tallies.size() == MAX_GOALS && !tallies.containsKey(start)) {
      return;
    }
    Tally tally = tallies.computeIfAbsent(start, goal -> new Tally());
    long address = range.offsetBytes();
    if (tally.bytes > 0) {
      long own = waste(address - tally.end);
      tally.wastedBytes += keyed ? own : Math.min(own, waste(address - lastEnd));
    } else if (keyed) {
      tally.misplaced =
          geometry.cylinderGroupOf(address) != geometry.cylinderGroupOf(start.address());
    }
    Placement placement = start.placement();
    tally.misplaced |=
        placement != null && placement.cylinderGroup() != geometry.cylinderGroupOf(address);
    tally.bytes += range.lengthBytes();
    tally.end = address + range.lengthBytes();
    lastEnd = tally.end;
  }

  /** Whether moving what starts from this goal is known to gain next to nothing. */
  public boolean isSlight(Goal start) {
    Tally tally = tallies.get(start);
    return tally != null
        && !tally.misplaced
        && tally.wastedBytes <= tally.bytes / BYTES_PER_WASTED_BYTE;
  }

  /** Less than a block is only alignment. */
  private long waste(long gapBytes) {
    if (gapBytes < 0) {
      return SEEK_BYTES;
    }
    return gapBytes < geometry.blockBytes() ? 0 : Math.min(gapBytes, SEEK_BYTES);
  }
}
