package org.cffs.internal.cache;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;

/**
 * Reuses arrays that the cache has finished with. Streamed data lives just long enough for the
 * garbage collector to copy it, which would cost more than all other work on it.
 */
final class ArrayPool {
  /** By the logarithm of their length. Pages and long reads have lengths that are powers of two. */
  private final List<Deque<byte[]>> bySize =
      Stream.<Deque<byte[]>>generate(ArrayDeque::new).limit(Integer.SIZE).toList();

  private final long limitBytes;
  private long heldBytes;

  ArrayPool(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  long heldBytes() {
    return heldBytes;
  }

  /**
   * Returns an array whose content is undefined. If it has to allocate one, it drops as many bytes
   * of pooled arrays of other sizes.
   */
  byte[] take(int length) {
    byte[] spare = Integer.bitCount(length) == 1 ? ofSize(length).poll() : null;
    if (spare != null) {
      heldBytes -= length;
      return spare;
    }
    long keptBytes = Math.max(0, heldBytes - length);
    for (int size = 0; heldBytes > keptBytes; size++) {
      Deque<byte[]> arrays = bySize.get(size);
      while (heldBytes > keptBytes && !arrays.isEmpty()) {
        heldBytes -= arrays.pop().length;
      }
    }
    return new byte[length];
  }

  /** Takes an array that nothing else refers to. */
  void give(byte[] array) {
    if (Integer.bitCount(array.length) == 1 && heldBytes + array.length <= limitBytes) {
      ofSize(array.length).push(array);
      heldBytes += array.length;
    }
  }

  private Deque<byte[]> ofSize(int length) {
    return bySize.get(Integer.numberOfTrailingZeros(length));
  }
}
