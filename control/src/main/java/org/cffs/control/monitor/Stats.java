package org.cffs.control.monitor;

import java.util.Map;
import java.util.TreeMap;

/**
 * What a daemon did during some time.
 *
 * @param operations FUSE calls by name
 * @param movedBytes data moved by tidying, defragmentation and placement
 * @param tidiedUnits the parts of the tree that tidying has rewritten
 * @param tidiedBytes what tidying has moved
 */
public record Stats(
    double seconds,
    Map<String, Long> operations,
    Requests reads,
    Requests writes,
    long flushes,
    long cacheHits,
    long cacheMisses,
    long prefetchedBytes,
    long prefetchUsedBytes,
    long prefetchWastedBytes,
    long commits,
    long journalBytes,
    long movedBytes,
    long tidiedUnits,
    long tidiedBytes) {

  /**
   * Disk requests of one direction.
   *
   * @param bySize how many were at most as long as the key, and longer than half of it
   */
  public record Requests(long requests, long bytes, Map<Long, Long> bySize) {
    Requests since(Requests earlier) {
      return new Requests(
          requests - earlier.requests, bytes - earlier.bytes, growth(earlier.bySize, bySize));
    }
  }

  /** What happened between an earlier reading and this one. */
  public Stats since(Stats earlier) {
    return new Stats(
        seconds - earlier.seconds,
        growth(earlier.operations, operations),
        reads.since(earlier.reads),
        writes.since(earlier.writes),
        flushes - earlier.flushes,
        cacheHits - earlier.cacheHits,
        cacheMisses - earlier.cacheMisses,
        prefetchedBytes - earlier.prefetchedBytes,
        prefetchUsedBytes - earlier.prefetchUsedBytes,
        prefetchWastedBytes - earlier.prefetchWastedBytes,
        commits - earlier.commits,
        journalBytes - earlier.journalBytes,
        movedBytes - earlier.movedBytes,
        tidiedUnits - earlier.tidiedUnits,
        tidiedBytes - earlier.tidiedBytes);
  }

  private static <K> Map<K, Long> growth(Map<K, Long> earlier, Map<K, Long> later) {
    Map<K, Long> growth = new TreeMap<>();
    later.forEach((key, count) -> growth.put(key, count - earlier.getOrDefault(key, 0L)));
    growth.values().removeIf(count -> count == 0);
    return growth;
  }
}
