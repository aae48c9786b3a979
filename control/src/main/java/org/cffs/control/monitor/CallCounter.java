package org.cffs.control.monitor;

import java.util.concurrent.atomic.AtomicLong;
import org.cffs.control.monitor.TraceEvent.Phase;

/** Counts and traces one kind of FUSE call. A call begins and ends on the same thread. */
public final class CallCounter {
  private final Monitor monitor;
  private final String name;
  private final AtomicLong count = new AtomicLong();

  CallCounter(Monitor monitor, String name) {
    this.monitor = monitor;
    this.name = name;
  }

  public void begin(long inode, int pid) {
    count.incrementAndGet();
    TraceRing ring = monitor.ring();
    if (ring != null) {
      ring.add(Phase.BEGIN, EventClass.FUSE, name, inode, pid);
    }
  }

  /** The errno is positive, or 0 for success. */
  public void end(int errno) {
    TraceRing ring = monitor.ring();
    if (ring != null) {
      ring.add(Phase.END, EventClass.FUSE, name, errno, 0);
    }
  }

  long count() {
    return count.get();
  }
}
