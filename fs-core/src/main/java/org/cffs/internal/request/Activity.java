package org.cffs.internal.request;

import java.util.concurrent.atomic.AtomicLong;

/** Tells background work whether callers are using the file system. It needs no lock. */
public final class Activity {
  /** A thread of the file system's own. What it does is not a caller's activity. */
  public static final class BackgroundThread extends Thread {
    public BackgroundThread(Runnable task, String name) {
      super(task, name);
    }
  }

  private final AtomicLong begun = new AtomicLong();
  private final AtomicLong ended = new AtomicLong();

  // Only the thread that calls idleNanos uses these, so requests never read the clock.
  private long lastSeen = -1;
  private long lastSeenNanos;

  /** Notes the start of a request or a commit. */
  public void begin() {
    count(begun);
  }

  public void end() {
    count(ended);
  }

  private static void count(AtomicLong counter) {
    if (!(Thread.currentThread() instanceof BackgroundThread)) {
      counter.incrementAndGet();
    }
  }

  /** The time since this method last noticed a caller's activity. Only one thread may call it. */
  public long idleNanos() {
    long nowNanos = System.nanoTime();
    if (begun.get() != lastSeen) {
      lastSeen = ended.get();
      lastSeenNanos = nowNanos;
    }
    return nowNanos - lastSeenNanos;
  }
}
