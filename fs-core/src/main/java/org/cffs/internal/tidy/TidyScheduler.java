package org.cffs.internal.tidy;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.cffs.api.FsException;
import org.cffs.internal.layout.DecayLog;
import org.cffs.internal.request.Activity;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.RequestLock;
import org.slf4j.LoggerFactory;

/**
 * Decides when the {@link Tidier} runs. Normally it waits until callers are idle, and stands still
 * whenever one is active. If they keep changing a tree and never pause, it works beside them for an
 * eighth of the time at most. With nothing marked, its thread sleeps and has no timer.
 */
public final class TidyScheduler implements Runnable {
  /** A directory that was used more recently than this is likely to change again. */
  private static final Duration SETTLING = Duration.ofSeconds(3);

  /** How long callers must have been idle for a pass to start. */
  private static final Duration IDLE = Duration.ofMillis(500);

  /** How long callers must have been idle for that pass to take a step. */
  private static final Duration PAUSE = Duration.ofMillis(100);

  /** While callers are busy, a pass works for this long at a time, and then sleeps for as long. */
  private static final Duration SLICE = Duration.ofMillis(2);

  /** After such a pass, the next one among busy callers waits for this many times its length. */
  private static final int REST_PER_PASS = 3;

  private final RequestLock lock;
  private final Health health;
  private final Activity activity;
  private final DecayLog decay;
  private final Tidier tidier;
  private final boolean hasThread;
  private final CountDownLatch stop = new CountDownLatch(1);

  /** Held for the length of a pass. */
  private final ReentrantLock passing = new ReentrantLock();

  private long sliceStartNanos;

  public TidyScheduler(
      RequestLock lock,
      Health health,
      Activity activity,
      DecayLog decay,
      Tidier tidier,
      boolean hasThread) {
    this.lock = lock;
    this.health = health;
    this.activity = activity;
    this.decay = decay;
    this.tidier = tidier;
    this.hasThread = hasThread;
  }

  /** Called after each sync. Without background threads, this is when tidying runs. */
  public void synced() {
    if (!hasThread) {
      pass(Duration.ZERO, false, () -> true);
    }
  }

  @Override
  public void run() {
    long restedNanos = System.nanoTime();
    while (locked(decay::awaitWork) && health.isWritable() && sleep(2 * PAUSE.toNanos())) {
      if (isIdleFor(IDLE)) {
        pass(SETTLING, false, this::giveWay);
      } else if (System.nanoTime() - restedNanos >= 0 && locked(decay::isUrgent)) {
        long startNanos = System.nanoTime();
        sliceStartNanos = startNanos;
        pass(Duration.ZERO, true, this::shareTime);
        restedNanos = startNanos + (1 + REST_PER_PASS) * (System.nanoTime() - startNanos);
      }
    }
  }

  /** Ends the pass that is under way, and starts no other. */
  public void stop() {
    stop.countDown();
    lock.holding(decay::close);
    exclusively(tidier::finish);
  }

  private void pass(Duration unmarkedFor, boolean busy, BooleanSupplier pace) {
    exclusively(
        () -> {
          if (mayWork()) {
            tidier.pass(unmarkedFor, busy, () -> mayWork() && pace.getAsBoolean());
          }
        });
  }

  private void exclusively(Runnable work) {
    passing.lock();
    try {
      work.run();
    } catch (FsException e) {
      // No caller's work depends on tidying. If changes were lost, the next sync says so.
      LoggerFactory.getLogger(TidyScheduler.class).debug("tidying ended: {}", e.getMessage());
    } finally {
      passing.unlock();
    }
  }

  /** Waits for callers to pause, and gives up the pass if they do not. */
  private boolean giveWay() {
    for (int waits = 0; !isIdleFor(PAUSE); waits++) {
      if (waits == 10 || !sleep(PAUSE.toNanos())) {
        return false;
      }
    }
    return true;
  }

  /**
   * Sleeps after each slice of work. Returns false, ending the pass, once callers are idle or
   * tidying is stopped.
   */
  private boolean shareTime() {
    long workedNanos = System.nanoTime() - sliceStartNanos;
    if (workedNanos < SLICE.toNanos()) {
      return true;
    }
    boolean goesOn = sleep(Math.min(SETTLING.toNanos(), workedNanos));
    sliceStartNanos = System.nanoTime();
    return goesOn && !isIdleFor(IDLE);
  }

  private boolean isIdleFor(Duration time) {
    return activity.idleNanos() >= time.toNanos();
  }

  private boolean mayWork() {
    return stop.getCount() > 0 && health.takesChanges();
  }

  /** Returns false if it was stopped meanwhile. */
  private boolean sleep(long nanos) {
    try {
      return !stop.await(nanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  private boolean locked(BooleanSupplier question) {
    lock.lock();
    try {
      return question.getAsBoolean();
    } finally {
      lock.unlock();
    }
  }
}
