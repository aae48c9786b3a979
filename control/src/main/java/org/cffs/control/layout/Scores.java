package org.cffs.control.layout;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.cffs.api.Layout.Range;
import org.cffs.control.layout.Survey.Score;

/** The two layout scores. */
final class Scores {
  private Scores() {}

  /**
   * Each block after the first is a join, contiguous if it follows the previous one on the disk.
   */
  static Score withinFile(List<Range> inFileOrder, int blockBytes) {
    long bytes = inFileOrder.stream().mapToLong(Range::lengthBytes).sum();
    long breaks = breaks(inFileOrder, 0);
    long joins = Math.max(breaks, (bytes - 1) / blockBytes);
    return Score.of(joins - breaks, joins);
  }

  /**
   * In the order of the disk, each piece after the first is a join. It is contiguous if less than a
   * block lies before it, since directory blocks are aligned.
   */
  static Score betweenFiles(List<Range> pieces, int blockBytes) {
    List<Range> inDiskOrder = new ArrayList<>(pieces);
    inDiskOrder.sort(Comparator.comparingLong(Range::offsetBytes));
    long joins = Math.max(0, pieces.size() - 1);
    return Score.of(joins - breaks(inDiskOrder, blockBytes - 1), joins);
  }

  private static long breaks(List<Range> ranges, long allowedGapBytes) {
    long breaks = 0;
    for (int i = 1; i < ranges.size(); i++) {
      Range previous = ranges.get(i - 1);
      long gapBytes = ranges.get(i).offsetBytes() - previous.offsetBytes() - previous.lengthBytes();
      if (gapBytes < 0 || gapBytes > allowedGapBytes) {
        breaks++;
      }
    }
    return breaks;
  }
}
