package org.cffs.internal.commit;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.internal.commit.Admission.Verdict;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.DamageException;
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
import org.jspecify.annotations.Nullable;

/**
 * Runs each request to its end under the lock, or undoes it. A request that cannot go on is undone,
 * gets what it lacks while the lock is let go, and starts again.
 *
 * <p>It always ends, whatever the size of the cache. What it has loaded stays pinned, so it misses
 * each block once at most. And work that could miss without limit is either split into many
 * requests, or remembers how far it got, as the searches for space and for ancestors do.
 */
public final class RequestRunner implements Runner {

  /**
   * The most buffers that one request keeps pinned. Only a search that remembers its progress
   * misses more often than this, and it no longer needs the oldest.
   */
  private static final int MAX_PINS = 1024;

  private final Observer observer;
  private final RequestLock lock;
  private final Health health;
  private final Transaction transaction;
  private final Admission admission;
  private final CacheBudget memory;
  private final Supplier<Committer> committer;
  private final Supplier<Flusher> flusher;
  private final Supplier<UnlinkedInodes> unlinked;

  private final Activity activity;

  public RequestRunner(
      Observer observer,
      RequestLock lock,
      Health health,
      Transaction transaction,
      Admission admission,
      CacheBudget memory,
      Supplier<Committer> committer,
      Supplier<Flusher> flusher,
      Supplier<UnlinkedInodes> unlinked,
      Activity activity) {
    this.observer = observer;
    this.lock = lock;
    this.health = health;
    this.transaction = transaction;
    this.admission = admission;
    this.memory = memory;
    this.committer = committer;
    this.flusher = flusher;
    this.unlinked = unlinked;

    this.activity = activity;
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
    holdBackIf(memory.stopsWriter(false));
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

  /**
   * As {@link #holdBackWriter}, for a long file. Its limit is lower after a recent sync, so that
   * the next sync has little to wait for.
   */
  public void holdBackBulkWriter() {
    holdBackIf(memory.stopsWriter(true));
  }

  private void holdBackIf(boolean mustWait) {
    if (mustWait) {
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
        } catch (NotAdmitted e) {
          remedy = mayCommit ? moreRoom(e.verdict, commits) : null;
          if (remedy == null) {
            throw new FsException(Errno.ENOSPC);
          }
          commits += e.verdict.isFull() && unlinked.get().canFreeMore() ? 0 : 1;
        } catch (FsException e) {
          if (e.errno() != Errno.EDQUOT || !mayCommit || !unlinked.get().canFreeMore()) {
            throw e;
          }
          remedy = atEnd -> unlinked.get().freeNextStep();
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

  /**
   * How to make room for a change that was not admitted: free one step of the deleted files, or
   * commit. Null if neither can help, which means ENOSPC.
   */
  private @Nullable Remedy moreRoom(Verdict verdict, int commits) {
    boolean commitHelps = admission.isWorthACommit(verdict, commits);
    if ((verdict.isFull() || !commitHelps) && unlinked.get().canFreeMore()) {
      return atEnd -> unlinked.get().freeNextStep();
    }
    return commitHelps ? atEnd -> committer.get().commit() : null;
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

    if (requester == Requester.WRITE_BACK || !mayCommit) {
      // This request runs inside a turn, so it must not wait, and goes on during closing.
      health.requireNothingLost();
    } else {
      health.requireWritable();
      holdBackIfFrozen();
      holdBackIf(memory.stopsChanges());
    }
    admission.begin();
    T result;
    try {
      result = body.get();
    } catch (FsException e) {
      // A search that finds no free run ends the request before it can be judged.
      throw e.errno() == Errno.ENOSPC && requester != Requester.WRITE_BACK
          ? new NotAdmitted(Verdict.NEARLY_FULL)
          : e;
    }
    Verdict verdict = admission.judge(requester);
    if (verdict != Verdict.ADMITTED) {
      throw new NotAdmitted(verdict);
    }
    return result;
  }

  /** Carries a verdict out of the request, which is undone on the way. */
  private static final class NotAdmitted extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final Verdict verdict;

    NotAdmitted(Verdict verdict) {
      super(null, null, false, false);
      this.verdict = verdict;
    }
  }
}
