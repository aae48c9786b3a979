package org.cffs.internal.cache;

import java.util.ArrayDeque;

/**
 * Arrays that the cache has finished with. Data that streams through lives just long enough to be
 * copied by the garbage collector, which would cost more than all other work on it.
 */
final class Spares {
  private final ArrayDeque<byte[]> arrays = new ArrayDeque<>();
  private final long limitBytes;

  /** The length of every array here. A stream keeps to one, and another use ends the stream. */
  private int length;

  Spares(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  long heldBytes() {
    return (long) arrays.size() * length;
  }

  /** An array with anything in it. */
  byte[] take(int wanted) {
    if (wanted != length) {
      arrays.clear();
      length = wanted;
    }
    return arrays.isEmpty() ? new byte[wanted] : arrays.pop();
  }

  /** Takes an array that nothing else refers to. */
  void give(byte[] array) {
    if (array.length == length && heldBytes() + length <= limitBytes) {
      arrays.push(array);
    }
  }
}
