package org.cffs.internal.request;

/** A number whose changes are undone with the request that made them. */
public final class Counter {
  private final Transaction transaction;
  private final Runnable restore = this::restore;
  private long value;

  /** The value before the request that last changed it, and that request's number. */
  private long saved;

  private long savedIn = -1;

  public Counter(Transaction transaction) {
    this.transaction = transaction;
  }

  public long get() {
    return value;
  }

  public void add(long delta) {
    if (savedIn != transaction.number()) {
      savedIn = transaction.number();
      saved = value;
      transaction.onUndo(restore);
    }
    value += delta;
  }

  private void restore() {
    value = saved;
  }
}
