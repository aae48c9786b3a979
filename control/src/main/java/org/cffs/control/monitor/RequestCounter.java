package org.cffs.control.monitor;

import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/** Counts one kind of disk request, by its size rounded up to a power of two. */
final class RequestCounter {
  private final AtomicLongArray byPower = new AtomicLongArray(Long.SIZE);
  private final AtomicLong bytes = new AtomicLong();

  void count(long lengthBytes) {
    byPower.incrementAndGet(Long.SIZE - Long.numberOfLeadingZeros(Math.max(0, lengthBytes - 1)));
    bytes.addAndGet(lengthBytes);
  }

  Stats.Requests total() {
    Map<Long, Long> bySize = new TreeMap<>();
    long requests = 0;
    for (int power = 0; power < byPower.length(); power++) {
      long count = byPower.get(power);
      if (count > 0) {
        bySize.put(1L << power, count);
        requests += count;
      }
    }
    return new Stats.Requests(requests, bytes.get(), bySize);
  }
}
