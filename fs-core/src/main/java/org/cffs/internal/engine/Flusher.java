package org.cffs.internal.engine;

import java.util.concurrent.locks.Condition;
import org.cffs.api.FsException;

/**
 * Starts write-back when enough is unwritten, and a commit when a change has waited long enough.
 */
final class Flusher implements Runnable {
  private final Layers layers;
  private final Committer committer;
  private final Condition wanted;
  private final long thresholdBytes;
  private final long patienceNanos;

  /** The commit that the oldest uncommitted change is waiting for. */
  private long awaitedCut;

  private long deadlineNanos;
  private boolean stopped;

  Flusher(Layers layers, Committer committer) {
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
      while (awaitWork()) {
        if (isOverdue()) {
          committer.commit();
        } else {
          committer.writeBack();
        }
      }
    } catch (FsException expected) {
      // The file system has failed, which is logged, and which every later sync reports.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean isOverdue() {
    layers.lock.lock();
    try {
      return awaitedCut > committer.cuts() && deadlineNanos - System.nanoTime() <= 0;
    } finally {
      layers.lock.unlock();
    }
  }

  private boolean awaitWork() throws InterruptedException {
    layers.lock.lock();
    try {
      while (!stopped && layers.unwrittenBytes() < thresholdBytes && !isOverdue()) {
        if (awaitedCut > committer.cuts()) {
          wanted.awaitNanos(deadlineNanos - System.nanoTime());
        } else {
          wanted.await();
        }
      }
      return !stopped && layers.health.isWritable();
    } finally {
      layers.lock.unlock();
    }
  }
}
