package org.cffs.fsck.survey;

import org.cffs.api.Layout.Range;
import org.cffs.fsck.survey.Runs.Run;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.jspecify.annotations.Nullable;

/**
 * Gives a repair whole blocks. While there is other space, it keeps clear of all that the damaged
 * file system points to, which an interrupted repair will want to read again.
 */
final class RepairAllocator {
  private final Geometry geometry;
  private final Runs spared = new Runs();
  private Runs taken = new Runs();
  private boolean sparing = true;
  private long cursor;
  private long freeBytes;

  RepairAllocator(Geometry geometry) {
    this.geometry = geometry;
  }

  void spare(long address) {
    spared.add(address, address + geometry.blockBytes());
  }

  /** Starts on the space that a finished survey leaves. */
  void begin(Runs used, long usedBlocks, Runs reserved) {
    freeBytes = geometry.capacityBytes() - usedBlocks * geometry.blockBytes();
    for (Run run : reserved.within(0, geometry.sizeBytes())) {
      freeBytes -= Align.up(run.length(), geometry.blockBytes());
    }
    taken = new Runs();
    taken.addAll(used);
    taken.addAll(reserved);
    spared.addAll(taken);
    sparing = true;
    cursor = 0;
  }

  long freeBytes() {
    return freeBytes;
  }

  /** At least one block, and at most this many bytes rounded up to a block. */
  Run take(long mostBytes) {
    Run run = next(sparing ? spared : taken, Align.up(mostBytes, geometry.blockBytes()));
    if (run != null) {
      spared.add(run.start(), run.end());
      taken.add(run.start(), run.end());
      freeBytes -= run.length();
      return run;
    }
    if (!sparing) {
      throw new UnrepairableException("there is no free space to rebuild it in");
    }
    sparing = false;
    cursor = 0;
    return take(mostBytes);
  }

  private @Nullable Run next(Runs avoided, long mostBytes) {
    int blockBytes = geometry.blockBytes();
    while (cursor < geometry.sizeBytes()) {
      int group = geometry.cylinderGroupOf(cursor);
      for (Range fixed : geometry.fixedRanges(group)) {
        avoided.add(fixed.offsetBytes(), fixed.offsetBytes() + fixed.lengthBytes());
      }
      long start = cursor;
      long free = avoided.endOf(start);
      long end = Align.down(Math.min(avoided.nextStart(start), geometry.end(group)), blockBytes);
      if (free == start && end > start) {
        cursor = Math.min(end, start + mostBytes);
        return new Run(start, cursor);
      }
      cursor = Align.up(Math.max(free, start + 1), blockBytes);
    }
    return null;
  }
}
