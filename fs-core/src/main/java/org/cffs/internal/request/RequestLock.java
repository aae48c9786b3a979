package org.cffs.internal.request;

import java.util.concurrent.locks.ReentrantLock;

/** The one lock of a file system. No thread holds it while it waits for the disk. */
public final class RequestLock extends ReentrantLock {
  private static final long serialVersionUID = 1L;

  /** Runs something under the lock that is not a request: it must not miss, and is never undone. */
  public void holding(Runnable action) {
    lock();
    try {
      action.run();
    } finally {
      unlock();
    }
  }

  /** Runs something without the lock, however many times this thread has taken it. */
  public void released(Runnable action) {
    int holds = getHoldCount();
    for (int hold = 0; hold < holds; hold++) {
      unlock();
    }
    try {
      action.run();
    } finally {
      for (int hold = 0; hold < holds; hold++) {
        lock();
      }
    }
  }
}
