package org.cffs.internal.space;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Summary;

/** What resizing asks of the free maps and summaries, each inside a request. */
public final class FreeMapResize {
  private final Geometry geometry;
  private final Anchor anchor;
  private final FreeMaps maps;

  public FreeMapResize(Geometry geometry, Anchor anchor, FreeMaps maps) {
    this.geometry = geometry;
    this.anchor = anchor;
    this.maps = maps;
  }

  /**
   * Checks the first zone of a range, or its first cylinder group if that has no maps. Returns
   * where to go on, or -1 if something there is in use. The range must lie after the journal.
   */
  public long skipFree(long from, long to) {
    int cylinderGroup = geometry.cylinderGroupOf(from);
    if (!maps.hasMaps(cylinderGroup)) {
      return geometry.end(cylinderGroup);
    }
    long start =
        Math.max(from, geometry.end(cylinderGroup) - geometry.capacityBytes(cylinderGroup));
    long zone = geometry.zoneOf(start);
    long end = Math.min(to, geometry.zoneEnd(zone));
    int first = maps.bit(zone, start);
    int limit = maps.bit(zone, end);
    boolean used =
        maps.map(zone).next(first, limit, true) < limit || maps.keepsAny(zone, first, limit);
    return used ? -1 : end;
  }

  /** Marks a range as a fixed one, which no total counts, or as free. Returns the maps it is in. */
  public List<Block> markFixed(Range range, boolean fixed) {
    List<Block> changed = new ArrayList<>();
    long end = range.offsetBytes() + range.lengthBytes();
    for (long at = range.offsetBytes(); at < end; at = geometry.zoneEnd(geometry.zoneOf(at))) {
      long zone = geometry.zoneOf(at);
      Bitmap map = maps.map(zone);
      map.set(maps.bit(zone, at), maps.bit(zone, Math.min(end, geometry.zoneEnd(zone))), fixed);
      changed.add(map.block());
    }
    return changed;
  }

  /**
   * Makes empty cylinder groups count as never used, from this one to the last of its summary
   * block. Returns the cylinder group after them.
   */
  public int retire(int first) {
    int perBlock = Summary.perBlock(geometry.blockBytes());
    int end = Math.min(geometry.cylinderGroups(), (first / perBlock + 1) * perBlock);
    for (int cylinderGroup = first; cylinderGroup < end; cylinderGroup++) {
      Summary summary = maps.summaryIfUsed(cylinderGroup);
      if (summary != null) {
        DamageException.require(summary.usedBlocks() == 0, "a summary disagrees with its free map");
        summary.erase();
      }
    }
    if (first % perBlock == 0) {
      anchor.setHasSummary(first / perBlock, false);
    }
    return end;
  }
}
