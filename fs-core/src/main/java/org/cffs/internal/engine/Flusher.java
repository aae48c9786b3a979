package org.cffs.internal.engine;

import java.util.concurrent.locks.Condition;
import org.cffs.api.FsException;
import org.jspecify.annotations.Nullable;

/**
 * Starts write-back when enough is unwritten, and a commit when a change has waited long enough.
 */
final class Flusher implements Runnable {
  private final Layers layers;
  private final Committer committer;
  private final Runnable saveAccessTimes;
  private final Condition wanted;
  private final long thresholdBytes;
  private final long patienceNanos;

  /** The commit that the oldest uncommitted change is waiting for. */
  private long awaitedCut;

  private long deadlineNanos;
  private boolean stopped;

  Flusher(Layers layers, Committer committer, Runnable saveAccessTimes) {
    this.saveAccessTimes = saveAccessTimes;
    this.layers = layers;
    this.committer = committer;
    wanted = layers.lock.newCondition();
    thresholdBytes = layers.options.cacheBytes() / 16;
    // The rest of the interval is for the commit itself.
    patienceNanos = layers.options.commitInterval().toNanos() / 5 * 4;
  }

  /** Hears of a change, under the lock. */
  void changed() {
    if (awaitedCut <= committer.cuts()) {
      awaitedCut = committer.cuts() + 1;
      deadlineNanos = System.nanoTime() + patienceNanos;
      wanted.signal();
    } else if (layers.unwrittenBytes() >= thresholdBytes) {
      wanted.signal();
    }
  }

  /** Hears of a new access time, under the lock. */
  void accessed() {
    if (hasManyAccessTimes()) {
      wanted.signal();
    }
  }

  private boolean hasManyAccessTimes() {
    return layers.blocks.lazyBytes() >= 2 * thresholdBytes;
  }

  void stop() {
    layers.locked(
        () -> {
          stopped = true;
          wanted.signal();
        });
  }

  @Override
  public void run() {
    try {
      for (Runnable work = awaitWork(); work != null; work = awaitWork()) {
        work.run();
      }
    } catch (FsException expected) {
      // The file system has failed, which is logged, and which every later sync reports.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** The next thing to do, or null when there will be no more. */
  private @Nullable Runnable awaitWork() throws InterruptedException {
    layers.lock.lock();
    try {
      while (!stopped && layers.health.isWritable()) {
        boolean waiting = awaitedCut > committer.cuts();
        long leftNanos = deadlineNanos - System.nanoTime();
        if (waiting && leftNanos <= 0) {
          return committer::commit;
        } else if (layers.unwrittenBytes() >= thresholdBytes) {
          return committer::writeBack;
        } else if (hasManyAccessTimes()) {
          return saveAccessTimes;
        } else if (waiting) {
          wanted.awaitNanos(leftNanos);
        } else {
          wanted.await();
        }
      }
      return null;
    } finally {
      layers.lock.unlock();
    }
  }
}
