package org.cffs.admin.trace;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.cffs.control.monitor.TraceEvent;

/** Pairs each end with the latest beginning of the same name on the same thread. */
final class Pairing {
  private static final int MAX_DEPTH = 64;
  private static final int MAX_BUSY_THREADS = 10_000;

  private final Listener listener;
  private final Map<Long, Deque<TraceEvent>> openByThread = new HashMap<>();
  private long unpaired;

  /** Hears of a span when it ends, so of an inner one before the outer. */
  interface Listener {
    void span(Span span) throws IOException;

    void instant(TraceEvent event) throws IOException;
  }

  Pairing(Listener listener) {
    this.listener = listener;
  }

  void add(TraceEvent event) throws IOException {
    switch (event.phase()) {
      case BEGIN -> begin(event);
      case END -> end(event);
      case INSTANT -> listener.instant(event);
    }
  }

  /** Nothing is paired across a gap, since the end that follows it may be another call's. */
  void forgetOpen() {
    openByThread.values().forEach(open -> unpaired += open.size());
    openByThread.clear();
  }

  long unpaired() {
    return unpaired;
  }

  private void begin(TraceEvent event) {
    if (openByThread.size() >= MAX_BUSY_THREADS) {
      forgetOpen();
    }
    Deque<TraceEvent> open = openByThread.computeIfAbsent(event.thread(), id -> new ArrayDeque<>());
    if (open.size() == MAX_DEPTH) {
      open.removeFirst();
      unpaired++;
    }
    open.addLast(event);
  }

  private void end(TraceEvent event) throws IOException {
    Deque<TraceEvent> open = openByThread.get(event.thread());
    if (open == null || open.stream().noneMatch(begin -> matches(begin, event))) {
      unpaired++;
      return;
    }
    TraceEvent begin = open.removeLast();
    for (; !matches(begin, event); begin = open.removeLast()) {
      unpaired++;
    }
    Span span = new Span(begin, event, open.peekFirst());
    if (open.isEmpty()) {
      openByThread.remove(event.thread());
    }
    listener.span(span);
  }

  private static boolean matches(TraceEvent begin, TraceEvent end) {
    return begin.eventClass() == end.eventClass()
        && begin.name().equals(end.name())
        && begin.nanos() <= end.nanos();
  }
}
