package org.cffs.internal.request;

/** A number whose changes are undone with the request that made them. */
public final class Counter {
  private final Transaction transaction;
  private long value;

  public Counter(Transaction transaction) {
    this.transaction = transaction;
  }

  public long get() {
    return value;
  }

  public void add(long delta) {
    if (delta != 0) {
      value += delta;
      transaction.onUndo(() -> value -= delta);
    }
  }
}
