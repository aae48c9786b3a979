package org.cffs.internal.commit;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.inode.QuotaTable;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.request.Activity;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.RequestLock;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Retry;
import org.cffs.internal.request.Retry.Remedy;
import org.cffs.internal.request.Runner;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Reservations;
import org.jspecify.annotations.Nullable;

/**
 * Runs each request to its end under the lock, or undoes it. A change is kept only if it leaves
 * quotas, free space, the journal and memory within their bounds.
 */
public final class RequestRunner implements Runner {

  /** The anchor, its mirror, and what choosing a place may touch. */
  private static final int JOURNAL_SLACK_BLOCKS = 4;

  /** How often to commit for space before ENOSPC; others may take it each time. */
  private static final int MAX_COMMITS = 4;

  private static final int MAX_SYSTEM_COMMITS = 64;

  /** A request that misses more often than this lets go of what it loaded first. */
  private static final int MAX_PINS = 1024;

  private final Observer observer;
  private final RequestLock lock;
  private final Health health;
  private final Transaction transaction;
  private final BlockCache blocks;
  private final Reservations reservations;
  private final QuotaTable quotas;
  private final CacheBudget memory;
  private final Supplier<Committer> committer;
  private final Supplier<Flusher> flusher;
  private final Supplier<UnlinkedInodes> unlinked;
  private final long cacheBytes;
  private final Geometry geometry;
  private final Activity activity;

  public RequestRunner(
      Observer observer,
      RequestLock lock,
      Health health,
      Transaction transaction,
      BlockCache blocks,
      Reservations reservations,
      QuotaTable quotas,
      CacheBudget memory,
      Supplier<Committer> committer,
      Supplier<Flusher> flusher,
      Supplier<UnlinkedInodes> unlinked,
      Geometry geometry,
      Activity activity) {
    this.observer = observer;
    this.lock = lock;
    this.health = health;
    this.transaction = transaction;
    this.blocks = blocks;
    this.reservations = reservations;
    this.quotas = quotas;
    this.memory = memory;
    this.committer = committer;
    this.flusher = flusher;
    this.unlinked = unlinked;
    this.geometry = geometry;
    this.activity = activity;
    cacheBytes = memory.cacheBytes();
  }

  @Override
  public <T> T read(Supplier<T> body) {
    return run(null, true, body);
  }

  @Override
  public <T> T change(Requester requester, Supplier<T> body) {
    return run(requester, true, body);
  }

  @Override
  public <T> @Nullable T attempt(Requester requester, Supplier<T> body) {
    try {
      return run(requester, false, body);
    } catch (FsException e) {
      if (e.errno() != Errno.ENOSPC) {
        throw e;
      }
      return null;
    }
  }

  /** Inside a request that adds data, makes it wait while too much is unwritten. */
  public void holdBackWriter() {
    holdBack(cacheBytes / 4);
  }

  private void holdBackIfFrozen() {
    if (health.holdsBack(Health.Freeze.BLOCK)) {
      throw new Retry(
          atEnd -> {
            observer.saw(Event.FROZEN, 0, 0);
            health.awaitThaw();
          });
    }
  }

  private void holdBack(long limitBytes) {
    if (memory.unwrittenBytes() >= limitBytes) {
      throw new Retry(atEnd -> committer.get().writeBack());
    }
  }

  private <T> T run(@Nullable Requester requester, boolean mayCommit, Supplier<T> body) {
    Deque<Runnable> pins = null;
    int commits = 0;
    activity.begin();
    lock.lock();
    try {
      while (true) {
        Remedy remedy;
        try {
          return once(requester, mayCommit, body);
        } catch (Retry retry) {
          remedy = retry.remedy();
        } catch (DamageException e) {
          unlocked(() -> committer.get().fail(e));
          throw e;
        } catch (FsException e) {
          remedy = e.errno() == Errno.ENOSPC && mayCommit ? moreSpace(commits++) : null;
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
      memory.trim();
      lock.unlock();
      activity.end();
    }
  }

  private void apply(Remedy remedy, Deque<Runnable> pins) {
    while (pins.size() > MAX_PINS) {
      pins.remove().run();
    }
    memory.trimRanges();
    unlocked(() -> remedy.apply(pins::add));
  }

  private void unlocked(Runnable work) {
    lock.released(
        () -> {
          observer.saw(Event.WAIT, 0, 0);
          work.run();
        });
  }

  private <T> T once(@Nullable Requester requester, boolean mayCommit, Supplier<T> body) {
    health.requireOpen();
    T result;
    try {
      result = requester == null ? body.get() : admitted(requester, mayCommit, body);
    } catch (RuntimeException | Error e) {
      transaction.undo();
      throw e;
    }
    transaction.finish();
    if (requester != null) {
      flusher.get().changed();
    }
    return result;
  }

  private <T> T admitted(Requester requester, boolean mayCommit, Supplier<T> body) {
    transaction.setRequester(requester);
    if (requester == Requester.WRITE_BACK || !mayCommit) {
      // It is part of a commit, which may be under way when closing begins.
      health.requireNothingLost();
    } else {
      health.requireWritable();
      holdBackIfFrozen();
      holdBack(cacheBytes * 3 / 8);
    }
    long freeBytes = reservations.freeBytes(Requester.ROOT);
    long spareBlocks = reservations.spareBlocks();
    long journalUse = journalUse();
    T result = body.get();
    quotas.settle();
    if (requester == Requester.WRITE_BACK) {
      return result;
    }
    reservations.admit(transaction.requester(), freeBytes, spareBlocks);
    long journalBlocks = Journal.capacityBlocks(geometry) - JOURNAL_SLACK_BLOCKS;
    if (journalUse() > Math.max(journalUse, journalBlocks)) {
      if (journalUse == 0 || !mayCommit) {
        throw new FsException(Errno.ENOSPC);
      }
      throw new Retry(atEnd -> committer.get().commit());
    }
    return result;
  }

  private long journalUse() {
    return blocks.dirtyBlocks() + reservations.reservedJournalBlocks();
  }

  private @Nullable Remedy moreSpace(int tried) {
    Requester requester = transaction.requester();
    if (requester == Requester.WRITE_BACK
        || tried >= (requester.reachesHiddenReserve() ? MAX_SYSTEM_COMMITS : MAX_COMMITS)) {
      return null;
    }
    if (!requester.reachesHiddenReserve() && unlinked.get().hasDue()) {
      return atEnd -> unlinked.get().freeAllDue();
    }
    return reservations.gainsFromCommit() ? atEnd -> committer.get().commit() : null;
  }
}
