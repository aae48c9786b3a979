package org.cffs.fuse.transport;

import java.util.concurrent.atomic.AtomicLong;

/** Counts the kernel's write-backs of mapped pages. No caller waits to hear how those end. */
public final class WriteBackCounter {
  private final AtomicLong total = new AtomicLong();
  private final AtomicLong failed = new AtomicLong();

  public void count(boolean succeeded) {
    total.incrementAndGet();
    if (!succeeded) {
      failed.incrementAndGet();
    }
  }

  public long total() {
    return total.get();
  }

  public long failed() {
    return failed.get();
  }
}
