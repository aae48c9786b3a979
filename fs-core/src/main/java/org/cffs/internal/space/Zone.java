package org.cffs.internal.space;

import java.util.BitSet;
import java.util.List;
import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Geometry;
import org.jspecify.annotations.Nullable;

/** The runs that can be allocated in one zone: those that are free and not held. */
final class Zone {
  private final Bitmap map;
  private final BitSet held;
  private final long start;
  private final int fragmentBytes;
  private final int perBlock;
  private final int bits;

  Zone(Geometry geometry, long number, Bitmap map, BitSet held) {
    this.map = map;
    this.held = held;
    start = geometry.zoneStart(number);
    fragmentBytes = geometry.fragmentBytes();
    perBlock = geometry.blockBytes() / fragmentBytes;
    bits = (int) ((geometry.zoneEnd(number) - start) / fragmentBytes);
  }

  private int nextFree(int from, int limit) {
    int bit = map.next(from, limit, false);
    while (bit < limit && held.get(bit)) {
      bit = map.next(held.nextClearBit(bit), limit, false);
    }
    return bit;
  }

  private int runEnd(int from, int limit) {
    int end = map.next(from, limit, true);
    int firstHeld = held.nextSetBit(from);
    return firstHeld < 0 ? end : Math.min(end, firstHeld);
  }

  private int bit(long address) {
    return (int)
        Math.max(0, Math.min(bits, Align.up(address - start, fragmentBytes) / fragmentBytes));
  }

  private Range range(int from, int to) {
    return new Range(start + (long) from * fragmentBytes, (long) (to - from) * fragmentBytes);
  }

  /** The first suitable run that starts at or after {@code from} and before {@code to}. */
  @Nullable Range find(long from, long to, WantedRun wanted) {
    int least = (int) Math.min(bits + 1L, wanted.leastBytes() / fragmentBytes);
    int most = (int) Math.min(bits, wanted.mostBytes() / fragmentBytes);
    int limit = bit(to);
    int first = nextFree(bit(from), limit);
    while (first < limit) {
      int boundary = (int) Align.up(first, perBlock);
      int end =
          runEnd(
              first, wanted.fit() == WantedRun.Fit.HOLE ? bits : Math.min(bits, boundary + most));
      int wholeEnd = (int) Align.down(end, perBlock);
      Range found =
          switch (wanted.fit()) {
            case ANY -> fit(first, end, least, most);
            case ALIGNED ->
                boundary < limit
                    ? fit(boundary, end - boundary >= most ? end : wholeEnd, least, most)
                    : null;
            case HOLE -> {
              Range head = fit(first, wholeEnd > boundary ? boundary : end, least, most);
              yield head != null || wholeEnd <= boundary ? head : fit(wholeEnd, end, least, most);
            }
          };
      if (found != null) {
        return found;
      }
      first = nextFree(end, limit);
    }
    return null;
  }

  private @Nullable Range fit(int from, int to, int least, int most) {
    return to - from >= least ? range(from, Math.min(to, from + most)) : null;
  }

  /** Adds its runs to a list, joining the first to the last one there if they meet. */
  void addFreeRanges(List<Range> ranges) {
    int first = nextFree(0, bits);
    while (first < bits) {
      int end = runEnd(first, bits);
      Range run = range(first, end);
      Range last = ranges.isEmpty() ? null : ranges.get(ranges.size() - 1);
      if (last != null && last.offsetBytes() + last.lengthBytes() == run.offsetBytes()) {
        ranges.set(
            ranges.size() - 1,
            new Range(last.offsetBytes(), last.lengthBytes() + run.lengthBytes()));
      } else {
        ranges.add(run);
      }
      first = nextFree(end, bits);
    }
  }
}
