package org.cffs.control.monitor;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.Set;
import org.cffs.control.monitor.TraceEvent.Phase;
import org.jspecify.annotations.Nullable;

/**
 * Holds events until the tracer fetches them. When it is full, new events are dropped and counted,
 * so the daemon never waits for the tracer. Dropping goes on until the ring has been emptied: the
 * gap then has one known place, and what is kept comes in long runs whose starts and ends pair up.
 */
public final class TraceRing {
  private static final int MAX_LINE_BYTES = 256;

  private final long startNanos = System.nanoTime();
  private final Set<EventClass> classes;
  private final int capacity;
  private final Queue<TraceEvent> events = new ArrayDeque<>();
  private long recorded;
  private long dropped;
  private long gap;

  TraceRing(Set<EventClass> classes, int capacity) {
    this.classes = Set.copyOf(classes);
    this.capacity = capacity;
  }

  /** Records an event of the calling thread, if its class is being traced. */
  void add(Phase phase, EventClass eventClass, String name, long first, long second) {
    if (!classes.contains(eventClass)) {
      return;
    }
    long thread = Thread.currentThread().getId();
    synchronized (this) {
      if (gap > 0 || events.size() == capacity) {
        gap++;
        dropped++;
      } else {
        long nanos = System.nanoTime() - startNanos;
        events.add(new TraceEvent(nanos, thread, phase, eventClass, name, first, second));
        recorded++;
      }
    }
  }

  /** Moves as many whole lines as fit into the buffer. */
  public void drain(ByteBuffer into) {
    while (into.remaining() >= MAX_LINE_BYTES) {
      String line = nextLine();
      if (line == null) {
        return;
      }
      into.put(line.getBytes(US_ASCII)).put((byte) '\n');
    }
  }

  public synchronized long recorded() {
    return recorded;
  }

  public synchronized long dropped() {
    return dropped;
  }

  private @Nullable String nextLine() {
    TraceEvent event;
    synchronized (this) {
      event = events.poll();
      if (event == null) {
        long lost = gap;
        gap = 0;
        return lost == 0 ? null : TraceEvent.DROPPED + lost;
      }
    }
    return event.format();
  }
}
