package org.cffs.control.monitor;

import static java.util.Objects.requireNonNull;

import java.util.EnumMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.api.Device;
import org.cffs.control.monitor.TraceEvent.Phase;
import org.cffs.internal.request.Observer;
import org.jspecify.annotations.Nullable;

/**
 * Hears every FUSE call, file system event and disk request. Counting is always on. While nobody
 * traces, tracing costs the read of one field.
 */
public final class Monitor implements Observer {
  private final long startNanos = System.nanoTime();
  private final Map<String, CallCounter> calls = new ConcurrentHashMap<>();
  private final Map<Event, EventCounter> events = new EnumMap<>(Event.class);
  final RequestCounter reads = new RequestCounter();
  final RequestCounter writes = new RequestCounter();
  final RequestCounter flushes = new RequestCounter();
  private volatile @Nullable TraceRing ring;

  private record EventCounter(AtomicLong count, AtomicLong bytes) {}

  public Monitor() {
    for (Event event : Event.values()) {
      events.put(event, new EventCounter(new AtomicLong(), new AtomicLong()));
    }
  }

  public Device watch(Device device) {
    return new WatchedDevice(device, this);
  }

  /** The device behind one that is watched, or else the device itself. */
  public static Device unwatched(Device device) {
    return device instanceof WatchedDevice wrapper ? wrapper.watched() : device;
  }

  /** The hook for the FUSE calls of this name. */
  public CallCounter call(String name) {
    return calls.computeIfAbsent(name, unused -> new CallCounter(this, name));
  }

  @Override
  public void saw(Event event, long offsetBytes, long lengthBytes) {
    EventCounter counter = counter(event);
    counter.count().incrementAndGet();
    counter.bytes().addAndGet(lengthBytes);
    TraceRing tracing = ring;
    if (tracing != null) {
      trace(tracing, event, offsetBytes, lengthBytes);
    }
  }

  /** What has been counted since the daemon started. */
  public Stats stats() {
    Map<String, Long> operations = new TreeMap<>();
    calls.forEach((name, call) -> operations.put(name, call.count()));
    operations.values().removeIf(count -> count == 0);
    return new Stats(
        (System.nanoTime() - startNanos) / 1e9,
        operations,
        reads.total(),
        writes.total(),
        flushes.total().requests(),
        counter(Event.CACHE_HIT).count().get(),
        counter(Event.CACHE_MISS).count().get(),
        counter(Event.PREFETCH).bytes().get(),
        counter(Event.PREFETCH_USED).bytes().get(),
        counter(Event.PREFETCH_WASTED).bytes().get(),
        counter(Event.COMMIT_END).count().get(),
        counter(Event.COMMIT_END).bytes().get(),
        counter(Event.MOVE).bytes().get(),
        counter(Event.TIDY).count().get(),
        counter(Event.TIDY).bytes().get());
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
  public @Nullable TraceRing ring() {
    return ring;
  }

  private EventCounter counter(Event event) {
    return requireNonNull(events.get(event));
  }

  private static void trace(TraceRing ring, Event event, long offsetBytes, long lengthBytes) {
    EventClass eventClass =
        switch (event) {
          case ALLOCATE, FREE, MOVE, TIDY -> EventClass.ALLOCATION;
          case COMMIT_BEGIN, COMMIT_END, CHECKPOINT -> EventClass.JOURNAL;
          default -> EventClass.CACHE;
        };
    switch (event) {
      case COMMIT_BEGIN -> ring.add(Phase.BEGIN, eventClass, "commit", offsetBytes, lengthBytes);
      case COMMIT_END -> ring.add(Phase.END, eventClass, "commit", offsetBytes, lengthBytes);
      default -> ring.add(Phase.INSTANT, eventClass, event.name(), offsetBytes, lengthBytes);
    }
  }
}
