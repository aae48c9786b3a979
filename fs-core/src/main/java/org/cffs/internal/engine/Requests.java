package org.cffs.internal.engine;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.Retry;
import org.cffs.internal.request.Retry.Remedy;
import org.cffs.internal.request.Runner;
import org.cffs.internal.request.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * Runs each request to its end under the lock, or undoes it. A change is kept only if it leaves
 * quotas, free space, the journal and memory within their bounds.
 */
final class Requests implements Runner {
  /** What relieves a request that cannot go on. Each is called without the lock. */
  interface Relief {
    void commit();

    /** Waits for, or does, one write-back. */
    void writeBack();

    /** Frees the inodes that are due. */
    void reclaim();

    void fail(RuntimeException cause);

    /** Hears, under the lock, that there is something more to commit. */
    void changed();
  }

  /** The anchor, its mirror, and what choosing a place may touch. */
  private static final int JOURNAL_SLACK_BLOCKS = 4;

  /** How often to commit for space before ENOSPC; others may take it each time. */
  private static final int MAX_RELIEFS = 4;

  private static final int MAX_HIDDEN_RELIEFS = 64;

  /** A request that misses more often than this lets go of what it loaded first. */
  private static final int MAX_PINS = 1024;

  private final Layers layers;
  private final Relief relief;
  private final ReentrantLock lock;
  private final Transaction transaction;
  private final long cacheBytes;
  private final long journalBlocks;

  Requests(Layers layers, Relief relief) {
    this.layers = layers;
    this.relief = relief;
    lock = layers.lock;
    transaction = layers.transaction;
    cacheBytes = layers.options.cacheBytes();
    journalBlocks = Journal.capacityBlocks(layers.geometry) - JOURNAL_SLACK_BLOCKS;
  }

  @Override
  public <T> T read(Supplier<T> body) {
    return run(null, true, body);
  }

  @Override
  public <T> T change(Claim claim, Supplier<T> body) {
    return run(claim, true, body);
  }

  @Override
  public <T> @Nullable T attempt(Claim claim, Supplier<T> body) {
    try {
      return run(claim, false, body);
    } catch (FsException e) {
      if (e.errno() != Errno.ENOSPC) {
        throw e;
      }
      return null;
    }
  }

  /** Inside a request that adds data, makes it wait while too much is unwritten. */
  void holdBackWriter() {
    holdBack(cacheBytes / 4);
  }

  private void holdBack(long limitBytes) {
    if (layers.unwrittenBytes() >= limitBytes) {
      throw new Retry(atEnd -> relief.writeBack());
    }
  }

  private <T> T run(@Nullable Claim claim, boolean mayCommit, Supplier<T> body) {
    Deque<Runnable> pins = null;
    int reliefs = 0;
    lock.lock();
    try {
      while (true) {
        Remedy remedy;
        try {
          return once(claim, mayCommit, body);
        } catch (Retry retry) {
          remedy = retry.remedy();
        } catch (DamageException e) {
          unlocked(() -> relief.fail(e));
          throw e;
        } catch (FsException e) {
          remedy = e.errno() == Errno.ENOSPC && mayCommit ? moreSpace(reliefs++) : null;
          if (remedy == null) {
            throw e;
          }
        }
        pins = pins == null ? new ArrayDeque<>() : pins;
        apply(remedy, pins);
      }
    } finally {
      while (pins != null && !pins.isEmpty()) {
        pins.remove().run();
      }
      layers.trimCaches();
      lock.unlock();
    }
  }

  private void apply(Remedy remedy, Deque<Runnable> pins) {
    while (pins.size() > MAX_PINS) {
      pins.remove().run();
    }
    layers.ranges.trim(cacheBytes);
    unlocked(() -> remedy.apply(pins::add));
  }

  private void unlocked(Runnable work) {
    int holds = lock.getHoldCount();
    for (int hold = 0; hold < holds; hold++) {
      lock.unlock();
    }
    try {
      layers.observer.saw(Event.WAIT, 0, 0);
      work.run();
    } finally {
      for (int hold = 0; hold < holds; hold++) {
        lock.lock();
      }
    }
  }

  private <T> T once(@Nullable Claim claim, boolean mayCommit, Supplier<T> body) {
    layers.health.requireOpen();
    T result;
    try {
      result = claim == null ? body.get() : admitted(claim, mayCommit, body);
    } catch (RuntimeException | Error e) {
      transaction.undo();
      throw e;
    }
    transaction.finish();
    if (claim != null) {
      relief.changed();
    }
    return result;
  }

  private <T> T admitted(Claim claim, boolean mayCommit, Supplier<T> body) {
    transaction.setClaim(claim);
    if (claim == Claim.PROMISED || !mayCommit) {
      // It is part of a commit, which may be under way when closing begins.
      layers.health.requireNothingLost();
    } else {
      layers.health.requireWritable();
      holdBack(cacheBytes * 3 / 8);
    }
    long freeBytes = layers.budget.freeBytes(Claim.ROOT);
    long spareBlocks = layers.budget.spareBlocks();
    long journalUse = journalUse();
    T result = body.get();
    layers.quotas.settle();
    if (claim == Claim.PROMISED) {
      return result;
    }
    layers.budget.admit(transaction.claim(), freeBytes, spareBlocks);
    if (journalUse() > Math.max(journalUse, journalBlocks)) {
      if (journalUse == 0 || !mayCommit) {
        throw new FsException(Errno.ENOSPC);
      }
      throw new Retry(atEnd -> relief.commit());
    }
    return result;
  }

  private long journalUse() {
    return layers.blocks.dirtyBlocks() + layers.budget.promisedJournalBlocks();
  }

  private @Nullable Remedy moreSpace(int tried) {
    Claim claim = transaction.claim();
    if (claim == Claim.PROMISED
        || tried >= (claim.reachesHiddenReserve() ? MAX_HIDDEN_RELIEFS : MAX_RELIEFS)) {
      return null;
    }
    if (!claim.reachesHiddenReserve() && layers.reaper.anyDue() >= 0) {
      return atEnd -> relief.reclaim();
    }
    return layers.budget.gainsFromCommit() ? atEnd -> relief.commit() : null;
  }
}
