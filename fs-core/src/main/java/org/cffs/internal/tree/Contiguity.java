package org.cffs.internal.tree;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.cffs.api.Layout.Range;

/**
 * A join is the step from one piece of data to the next. The score is the share of joins that are
 * contiguous on the disk, or 1 if there are none, as in the defragmentation paper. It shows which
 * files and directories are in pieces, but unlike {@link Fragmentation} it ignores the order
 * between directories.
 */
public record Contiguity(double score, long contiguous, long joins) {
  public static final Contiguity NONE = of(0, 0);

  private static Contiguity of(long contiguous, long joins) {
    return new Contiguity(joins == 0 ? 1 : (double) contiguous / joins, contiguous, joins);
  }

  public Contiguity plus(Contiguity other) {
    return of(contiguous + other.contiguous, joins + other.joins);
  }

  public long breaks() {
    return joins - contiguous;
  }

  /**
   * Each block after the first is a join, contiguous if it follows the previous one on the disk.
   */
  public static Contiguity withinFile(List<Range> inFileOrder, int blockBytes) {
    long bytes = inFileOrder.stream().mapToLong(Range::lengthBytes).sum();
    long breaks = breaks(inFileOrder, 0);
    long joins = Math.max(breaks, (bytes - 1) / blockBytes);
    return of(joins - breaks, joins);
  }

  /**
   * In the order of the disk, each piece after the first is a join. It is contiguous if the gap
   * before it is less than a block, since directory blocks are aligned.
   */
  public static Contiguity betweenFiles(List<Range> pieces, int blockBytes) {
    List<Range> inDiskOrder = new ArrayList<>(pieces);
    inDiskOrder.sort(Comparator.comparingLong(Range::offsetBytes));
    long joins = Math.max(0, pieces.size() - 1);
    return of(joins - breaks(inDiskOrder, blockBytes - 1), joins);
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
