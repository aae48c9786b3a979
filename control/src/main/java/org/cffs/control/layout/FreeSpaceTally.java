package org.cffs.control.layout;

import java.util.Map;
import java.util.TreeMap;
import org.cffs.api.Layout.Range;
import org.cffs.control.layout.Survey.FreeSpace;

/** Sums up free runs. */
final class FreeSpaceTally {
  private final long groupBytes;
  private final Map<Long, Long> bytesByRunSize = new TreeMap<>();
  private long bytes;
  private long runs;
  private long largestBytes;
  private long bytesInShortRuns;

  FreeSpaceTally(long groupBytes) {
    this.groupBytes = groupBytes;
  }

  void add(Range run) {
    long lengthBytes = run.lengthBytes();
    bytes += lengthBytes;
    runs++;
    largestBytes = Math.max(largestBytes, lengthBytes);
    bytesInShortRuns += lengthBytes < groupBytes ? lengthBytes : 0;
    bytesByRunSize.merge(Long.highestOneBit(lengthBytes), lengthBytes, Long::sum);
  }

  FreeSpace total() {
    double fragmentation = bytes == 0 ? 0 : (double) bytesInShortRuns / bytes;
    return new FreeSpace(bytes, runs, largestBytes, fragmentation, bytesByRunSize);
  }
}
