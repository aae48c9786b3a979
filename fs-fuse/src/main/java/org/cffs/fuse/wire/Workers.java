package org.cffs.fuse.wire;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A leader and its followers. The leader takes a request and serves it itself, which wakes no other
 * thread. Only when it is about to wait does it pass the lead on, to the follower that ran last or
 * to a new one. When all threads are waiting, the first to finish takes the lead.
 */
final class Workers {
  static final int MAX_THREADS = 32;

  /** Threads that wait for a thaw must leave one over, for reading and for the thaw itself. */
  static final int MAX_THREADS_WHILE_FROZEN = 1024;

  /** One thread's work. */
  interface Step {
    /** Takes a request and serves it. False when there will be no more. */
    boolean run();
  }

  private record Follower(Thread thread, Condition turn) {}

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition allEnded = lock.newCondition();

  // All are written under the lock.
  private final Deque<Follower> followers = new ArrayDeque<>();
  private volatile @Nullable Thread leader;
  private volatile boolean ending;
  private Supplier<Step> steps = () -> () -> false;
  private int threads;
  private @Nullable Throwable failure;

  /** Each thread gets a step of its own from the supplier. */
  void start(Supplier<Step> supplier) {
    steps = supplier;
    passLead(MAX_THREADS);
  }

  /** Does nothing unless the calling thread leads. */
  void handOff() {
    if (Thread.currentThread().equals(leader)) {
      passLead(MAX_THREADS);
    }
  }

  /** Makes sure that another thread leads, before the calling one waits for a thaw. */
  void handOffUntilThaw() {
    lock.lock();
    try {
      if (leader == null || Thread.currentThread().equals(leader)) {
        passLead(MAX_THREADS_WHILE_FROZEN);
      }
    } finally {
      lock.unlock();
    }
  }

  /** Waits until every thread has ended, and throws if one of them did. */
  void await() {
    lock.lock();
    try {
      while (threads > 0) {
        allEnded.awaitUninterruptibly();
      }
      if (failure != null) {
        throw new IllegalStateException("a thread that serves requests failed", failure);
      }
    } finally {
      lock.unlock();
    }
  }

  private void passLead(int mostThreads) {
    lock.lock();
    try {
      Follower next = followers.pollFirst();
      if (next != null) {
        leader = next.thread();
        next.turn().signal();
      } else if (threads < mostThreads && !ending) {
        Thread thread = new Thread(this::work, "fuse-" + threads);
        thread.setDaemon(true);
        // The new thread waits for the lock, so it finds these set.
        thread.start();
        leader = thread;
        threads++;
      } else {
        leader = null;
      }
    } finally {
      lock.unlock();
    }
  }

  private void work() {
    Throwable thrown = null;
    try {
      Follower self = new Follower(Thread.currentThread(), lock.newCondition());
      Step step = steps.get();
      boolean more = true;
      while (more && (self.thread().equals(leader) || awaitLead(self))) {
        more = step.run();
      }
    } catch (RuntimeException | Error e) {
      thrown = e;
    }
    end(thrown);
  }

  private boolean awaitLead(Follower self) {
    lock.lock();
    try {
      if (leader == null) {
        leader = self.thread();
      } else if (!self.thread().equals(leader)) {
        followers.addFirst(self);
      }
      while (!ending && !self.thread().equals(leader)) {
        self.turn().awaitUninterruptibly();
      }
      return !ending;
    } finally {
      lock.unlock();
    }
  }

  private void end(@Nullable Throwable thrown) {
    lock.lock();
    try {
      ending = true;
      failure = failure == null ? thrown : failure;
      while (!followers.isEmpty()) {
        followers.pop().turn().signal();
      }
      threads--;
      allEnded.signalAll();
    } finally {
      lock.unlock();
    }
  }
}
