package org.cffs.internal.commit;

import java.util.Comparator;
import java.util.List;
import org.cffs.api.DiskException;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.space.FreeMaps.Hold;
import org.slf4j.LoggerFactory;

/** Gives the whole blocks that each commit has freed back to the device, if it is switched on. */
public final class Discarder {
  private final Geometry geometry;
  private final Disk disk;
  private volatile boolean enabled;

  public Discarder(Geometry geometry, Disk disk) {
    this.geometry = geometry;
    this.disk = disk;
  }

  void setEnabled(boolean value) {
    enabled = value;
  }

  /** Discards what a commit freed. Call it once that is durable, before the space can be reused. */
  void discard(List<Hold> freed) {
    if (!enabled) {
      return;
    }
    long start = 0;
    long end = 0;
    for (Hold hold : freed.stream().sorted(Comparator.comparingLong(this::startOf)).toList()) {
      if (startOf(hold) != end) {
        discardBlocks(start, end);
        start = startOf(hold);
      }
      Range range = hold.range(geometry);
      end = range.offsetBytes() + range.lengthBytes();
    }
    discardBlocks(start, end);
  }

  /** The hold on a whole cylinder group covers its superblock and summary too, which must stay. */
  private long startOf(Hold hold) {
    long address = hold.range(geometry).offsetBytes();
    Range header = geometry.fixedRanges(geometry.cylinderGroupOf(address)).get(0);
    return Math.max(address, header.offsetBytes() + header.lengthBytes());
  }

  /** A discard is only a hint, so its failure loses nothing. */
  private void discardBlocks(long start, long end) {
    long from = Align.up(start, geometry.blockBytes());
    long to = Align.down(end, geometry.blockBytes());
    try {
      if (enabled && from < to && !disk.discard(from, to - from)) {
        giveUp("the device cannot take space back");
      }
    } catch (DiskException e) {
      giveUp(String.valueOf(e.getMessage()));
    }
  }

  private void giveUp(String cause) {
    enabled = false;
    LoggerFactory.getLogger(Discarder.class).warn("{}; discard is now off", cause);
  }
}
