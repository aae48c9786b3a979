package org.cffs.fsck.survey;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A set of addresses, held as runs that do not touch, so that its size does not follow the disk's.
 */
final class Runs {
  /** From the start up to, but without, the end. */
  record Run(long start, long end) {
    long length() {
      return end - start;
    }
  }

  private final TreeMap<Long, Long> ends = new TreeMap<>();

  boolean isEmpty() {
    return ends.isEmpty();
  }

  void add(long start, long end) {
    long from = start;
    long to = end;
    for (var run = ends.floorEntry(end); run != null && run.getValue() >= start; ) {
      to = Math.max(to, run.getValue());
      if (run.getKey() <= start) {
        from = run.getKey();
        break;
      }
      ends.remove(run.getKey());
      run = ends.floorEntry(end);
    }
    ends.put(from, to);
  }

  void addAll(Runs other) {
    other.ends.forEach(this::add);
  }

  boolean covers(Runs other) {
    return other.ends.entrySet().stream().allMatch(run -> endOf(run.getKey()) >= run.getValue());
  }

  /** From the first to the last address of a range that is in the set, or null if none is. */
  @Nullable Run span(long start, long end) {
    Map.Entry<Long, Long> last = ends.lowerEntry(end);
    if (last == null || last.getValue() <= start) {
      return null;
    }
    return new Run(endOf(start) > start ? start : nextStart(start), Math.min(end, last.getValue()));
  }

  /** The parts of the set that lie in a range. */
  List<Run> within(long start, long end) {
    List<Run> parts = new ArrayList<>();
    for (long at = endOf(start) > start ? start : nextStart(start); at < end; at = nextStart(at)) {
      parts.add(new Run(at, Math.min(end, endOf(at))));
    }
    return parts;
  }

  /** The first address from this one on that is not in the set. */
  long endOf(long address) {
    Map.Entry<Long, Long> run = ends.floorEntry(address);
    return run == null ? address : Math.max(address, run.getValue());
  }

  /** The start of the first run after the address. */
  long nextStart(long address) {
    Long start = ends.higherKey(address);
    return start == null ? Long.MAX_VALUE : start;
  }
}
