package org.cffs.internal.request;

import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.cffs.api.Timestamp;
import org.jspecify.annotations.Nullable;

/** The request that holds the lock: its time, and how to undo it. */
public final class Transaction {
  private static final int NEIGHBOUR_BYTES = 128;

  private final InstantSource clock;
  private final List<Runnable> undoActions = new ArrayList<>();
  private final List<Runnable> finalActions = new ArrayList<>();

  /** The arrays changed so far; {@link #spans} has an offset and a length for each. */
  private final List<byte[]> changed = new ArrayList<>();

  private int[] spans = new int[256];
  private byte[] oldBytes = new byte[16 << 10];
  private int oldLength;

  // The span that was saved last.
  private byte @Nullable [] lastSaved;
  private int lastFrom;
  private int lastTo;

  private long number;

  private @Nullable Timestamp now;

  public Transaction(InstantSource clock) {
    this.clock = clock;
  }

  /** Differs from one request, or attempt at it, to the next. */
  long number() {
    return number;
  }

  /** The time, which stands still during a request. */
  public Timestamp now() {
    if (now == null) {
      now = Timestamp.of(clock.instant());
    }
    return now;
  }

  /**
   * Remembers bytes that are about to change. It saves their neighbours too, since the next change
   * is usually to another field of the same record, and then needs no entry of its own.
   */
  public void save(byte[] bytes, int offset, int length) {
    if (bytes != lastSaved || offset < lastFrom || offset + length > lastTo) {
      lastSaved = bytes;
      lastFrom = Math.max(0, offset - NEIGHBOUR_BYTES);
      lastTo = Math.min(bytes.length, offset + length + NEIGHBOUR_BYTES);
      log(bytes, lastFrom, lastTo - lastFrom);
    }
  }

  private void log(byte[] bytes, int offset, int length) {
    int at = 2 * changed.size();
    if (at == spans.length) {
      spans = Arrays.copyOf(spans, 2 * at);
    }
    if (oldLength + length > oldBytes.length) {
      oldBytes = Arrays.copyOf(oldBytes, 2 * (oldLength + length));
    }
    System.arraycopy(bytes, offset, oldBytes, oldLength, length);
    oldLength += length;
    spans[at] = offset;
    spans[at + 1] = length;
    changed.add(bytes);
  }

  /** Registers the inverse of a change just made. It must not touch a block's bytes. */
  public void onUndo(Runnable inverse) {
    undoActions.add(inverse);
  }

  /** Puts off, until the request has succeeded, something that cannot fail or be undone. */
  public void afterwards(Runnable action) {
    finalActions.add(action);
  }

  public void finish() {
    try {
      finalActions.forEach(Runnable::run);
    } finally {
      reset();
    }
  }

  public void undo() {
    for (int index = changed.size() - 1; index >= 0; index--) {
      int length = spans[2 * index + 1];
      oldLength -= length;
      System.arraycopy(oldBytes, oldLength, changed.get(index), spans[2 * index], length);
    }
    for (int index = undoActions.size() - 1; index >= 0; index--) {
      undoActions.get(index).run();
    }
    reset();
  }

  private void reset() {
    undoActions.clear();
    finalActions.clear();
    changed.clear();
    oldLength = 0;
    lastSaved = null;
    number++;
    now = null;
  }
}
