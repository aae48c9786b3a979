package org.cffs.fuse.wire;

/**
 * Decides how long to poll for the next request before sleeping. Waking a sleeping core costs about
 * as much as the rest of a round trip, so polling pays while requests follow each other closely. It
 * is waste when they do not, and harm when the caller needs this very core.
 */
final class Spinner {
  private static final long SPIN_NANOS = 100_000;
  private static final int MAX_CREDIT = 64;
  private static final int COST_OF_A_MISS = 4;

  /** Without credit, polling is tried on one request in this many. */
  private static final int PROBE_INTERVAL = 32;

  /** The shortest time slice that Linux gives. */
  private static final long SLICE_NANOS = 700_000;

  private static final int HOLD_OFF_FACTOR = 20;

  private final boolean hasOtherCore;
  private int credit = MAX_CREDIT;
  private int sinceProbe;
  private long givesWayFromNanos = System.nanoTime();

  Spinner(int cores) {
    hasOtherCore = cores > 1;
  }

  long budgetNanos() {
    return hasOtherCore && (credit > 0 || sinceProbe == 0) ? SPIN_NANOS : 0;
  }

  /**
   * Between two polls, lets a thread that waits for this core run, such as one that the last reply
   * woke. A busy program keeps the core for a whole time slice, so after such a delay this does
   * nothing for twenty times as long.
   */
  @SuppressWarnings("ThreadPriorityCheck") // Only speed depends on the scheduler here.
  void giveWay() {
    long startNanos = System.nanoTime();
    if (startNanos - givesWayFromNanos >= 0) {
      Thread.yield();
      long delayNanos = System.nanoTime() - startNanos;
      givesWayFromNanos =
          startNanos + (delayNanos > SLICE_NANOS ? HOLD_OFF_FACTOR * delayNanos : 0);
    }
  }

  /** Hears how the wait that followed {@link #budgetNanos} ended. */
  void record(boolean slept) {
    credit = slept ? Math.max(0, credit - COST_OF_A_MISS) : Math.min(MAX_CREDIT, credit + 1);
    sinceProbe = (sinceProbe + 1) % PROBE_INTERVAL;
  }
}
