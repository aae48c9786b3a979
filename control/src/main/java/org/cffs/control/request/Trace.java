package org.cffs.control.request;

import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.cffs.control.monitor.EventClass;
import org.cffs.control.monitor.TraceRing;

/** Streams a trace's lines until it is stopped. Its progress is 1 more than the events recorded. */
public record Trace(Set<EventClass> classes, int ringEvents)
    implements ControlRequest<Trace.Totals> {
  /** An event takes 64 bytes of the daemon's memory. */
  public static final int MAX_RING_EVENTS = 1 << 19;

  private static final long CHECK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  /** How many events were streamed, and how many found the ring full. */
  public record Totals(long events, long dropped) {}

  @Override
  public Class<Totals> replyType() {
    return Totals.class;
  }

  @Override
  public Totals run(Context context) {
    context.requireAdministrator("trace");
    if (ringEvents < 1 || ringEvents > MAX_RING_EVENTS) {
      throw new RequestException("the ring must hold from 1 to " + MAX_RING_EVENTS + " events");
    }
    TraceRing ring = context.monitor().startTrace(classes, ringEvents);
    if (ring == null) {
      throw new RequestException("it is being traced already; stop that trace first");
    }
    try {
      context.supervisor().stream(ring::drain);
      while (context.supervisor().proceed(1 + ring.recorded(), 0)) {
        LockSupport.parkNanos(CHECK_INTERVAL_NANOS);
      }
    } finally {
      context.monitor().stopTrace();
    }
    return new Totals(ring.recorded(), ring.dropped());
  }
}
