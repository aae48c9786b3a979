package org.cffs.internal.commit;

import java.time.Duration;
import java.util.concurrent.locks.Condition;
import java.util.function.Supplier;
import org.cffs.api.FsException;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.RequestLock;
import org.jspecify.annotations.Nullable;

/**
 * The background thread that starts write-back when enough is unwritten, and a commit when a change
 * has waited long enough. In between, it frees deleted files.
 */
public final class Flusher implements Runnable {

  private final RequestLock lock;
  private final Health health;
  private final BlockCache blocks;
  private final CacheBudget memory;
  private final Committer committer;
  private final UnlinkedInodes unlinked;
  private final Supplier<AccessTimeRecorder> accessTimes;

  private final Condition wanted;

  private long commitDelayNanos;

  /** The commit that the oldest uncommitted change is waiting for. */
  private long awaitedCommit;

  private long deadlineNanos;
  private boolean stopped;

  public Flusher(
      RequestLock lock,
      Health health,
      BlockCache blocks,
      CacheBudget memory,
      Committer committer,
      UnlinkedInodes unlinked,
      Supplier<AccessTimeRecorder> accessTimes,
      Duration commitInterval) {
    this.lock = lock;
    this.health = health;
    this.blocks = blocks;
    this.memory = memory;
    this.committer = committer;
    this.unlinked = unlinked;
    this.accessTimes = accessTimes;

    wanted = lock.newCondition();

    commitDelayNanos = commitDelayNanos(commitInterval);
  }

  /** How long a change waits for its commit to start. The last fifth is for the commit itself. */
  private static long commitDelayNanos(Duration commitInterval) {
    return commitInterval.toNanos() / 5 * 4;
  }

  void setCommitInterval(Duration interval) {
    lock.holding(
        () -> {
          deadlineNanos += commitDelayNanos(interval) - commitDelayNanos;
          commitDelayNanos = commitDelayNanos(interval);
          wanted.signal();
        });
  }

  /** Makes the thread look again at whether it may work, and whether it should end. */
  void wake() {
    lock.holding(wanted::signal);
  }

  /** Called under the lock after each change, to set the commit's deadline or wake the thread. */
  void changed() {
    if (awaitedCommit <= committer.commitsBegun()) {
      awaitedCommit = committer.commitsBegun() + 1;
      deadlineNanos = System.nanoTime() + commitDelayNanos;
      wanted.signal();
    } else if (memory.wantsWriteBack() || unlinked.hasDue()) {
      wanted.signal();
    }
  }

  /** Called under the lock after an access time changes, to wake the thread if many are unsaved. */
  void accessed() {
    if (hasManyAccessTimes()) {
      wanted.signal();
    }
  }

  private boolean hasManyAccessTimes() {
    return blocks.lazyBytes() >= memory.cacheBytes() / 8;
  }

  public void stop() {
    lock.holding(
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
    lock.lock();
    try {
      while (!stopped && health.isWritable()) {
        boolean waiting = awaitedCommit > committer.commitsBegun();
        long leftNanos = deadlineNanos - System.nanoTime();
        if (waiting && leftNanos <= 0) {
          return committer::commit;
        } else if (memory.wantsWriteBack()) {
          return committer::writeBack;
        } else if (hasManyAccessTimes()) {
          return accessTimes.get()::saveIfPossible;
        } else if (unlinked.hasDue()) {
          return unlinked::freeNextStep;
        } else if (waiting) {
          wanted.awaitNanos(leftNanos);
        } else {
          wanted.await();
        }
      }
      return null;
    } finally {
      lock.unlock();
    }
  }
}
