package org.cffs.control.monitor;

import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import org.cffs.api.Device;
import org.cffs.api.Observer;
import org.cffs.control.Call;
import org.cffs.control.monitor.TraceEvent.Phase;
import org.jspecify.annotations.Nullable;

/**
 * Hears every FUSE call, file system event and disk request. Counting is always on. While nobody
 * traces, tracing costs the read of one field.
 */
public final class Monitor implements Observer {
  private static final int EVENT_KINDS = Event.values().length;

  private final long startNanos = System.nanoTime();
  private final Map<String, CountedCall> calls = new ConcurrentHashMap<>();
  private final AtomicLongArray eventCounts = new AtomicLongArray(EVENT_KINDS);
  private final AtomicLongArray eventBytes = new AtomicLongArray(EVENT_KINDS);
  final RequestCounter reads = new RequestCounter();
  final RequestCounter writes = new RequestCounter();
  final RequestCounter flushes = new RequestCounter();
  private volatile @Nullable TraceRing ring;

  public Device watch(Device device) {
    return new WatchedDevice(device, this);
  }

  public Call call(String name) {
    CountedCall made = new CountedCall(name);
    CountedCall known = calls.putIfAbsent(name, made);
    return known == null ? made : known;
  }

  @Override
  public void saw(Event event, long offsetBytes, long lengthBytes) {
    eventCounts.incrementAndGet(event.ordinal());
    if (lengthBytes != 0) {
      eventBytes.addAndGet(event.ordinal(), lengthBytes);
    }
    TraceRing tracing = ring;
    if (tracing != null) {
      trace(tracing, event, offsetBytes, lengthBytes);
    }
  }

  /** What has been counted since the daemon started. */
  public Stats stats() {
    Map<String, Long> operations = new TreeMap<>();
    calls.forEach((name, call) -> operations.put(name, call.count.get()));
    operations.values().removeIf(count -> count == 0);
    return new Stats(
        (System.nanoTime() - startNanos) / 1e9,
        operations,
        reads.total(),
        writes.total(),
        flushes.total().requests(),
        eventCounts.get(Event.CACHE_HIT.ordinal()),
        eventCounts.get(Event.CACHE_MISS.ordinal()),
        eventBytes.get(Event.PREFETCH.ordinal()),
        eventBytes.get(Event.PREFETCH_USED.ordinal()),
        eventBytes.get(Event.PREFETCH_WASTED.ordinal()),
        eventCounts.get(Event.COMMIT_END.ordinal()),
        eventBytes.get(Event.COMMIT_END.ordinal()),
        eventBytes.get(Event.MOVE.ordinal()));
  }

  /** Begins to record these classes of event, or gives null if a trace is running already. */
  public synchronized @Nullable TraceRing startTrace(Set<EventClass> classes, int capacity) {
    if (ring != null) {
      return null;
    }
    ring = new TraceRing(classes, capacity);
    return ring;
  }

  public synchronized void stopTrace() {
    ring = null;
  }

  /** The ring of the running trace, if there is one. */
  @Nullable TraceRing ring() {
    return ring;
  }

  private static void trace(TraceRing ring, Event event, long offsetBytes, long lengthBytes) {
    EventClass eventClass =
        switch (event) {
          case ALLOCATE, FREE, MOVE -> EventClass.ALLOCATION;
          case COMMIT_BEGIN, COMMIT_END, CHECKPOINT -> EventClass.JOURNAL;
          default -> EventClass.CACHE;
        };
    switch (event) {
      case COMMIT_BEGIN -> ring.add(Phase.BEGIN, eventClass, "commit", offsetBytes, lengthBytes);
      case COMMIT_END -> ring.add(Phase.END, eventClass, "commit", offsetBytes, lengthBytes);
      default -> ring.add(Phase.INSTANT, eventClass, event.name(), offsetBytes, lengthBytes);
    }
  }

  private final class CountedCall implements Call {
    private final String name;
    private final AtomicLong count = new AtomicLong();

    CountedCall(String name) {
      this.name = name;
    }

    @Override
    public void begin(long inode, int pid) {
      count.incrementAndGet();
      TraceRing tracing = ring;
      if (tracing != null) {
        tracing.add(Phase.BEGIN, EventClass.FUSE, name, inode, pid);
      }
    }

    @Override
    public void end(int errno) {
      TraceRing tracing = ring;
      if (tracing != null) {
        tracing.add(Phase.END, EventClass.FUSE, name, errno, 0);
      }
    }
  }
}
