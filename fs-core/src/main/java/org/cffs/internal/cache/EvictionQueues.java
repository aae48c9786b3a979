package org.cffs.internal.cache;

import it.unimi.dsi.fastutil.objects.ObjectLinkedOpenHashSet;
import org.jspecify.annotations.Nullable;

/**
 * The buffers that may be evicted, and which goes first. The kernel keeps what it has been given,
 * so data that was prefetched and not read yet is worth more than data that has been read.
 */
final class EvictionQueues {
  /**
   * Old unread data is stale once the cache has been used this often without a hit on any of it.
   */
  private static final int USES_UNTIL_STALE = 8192;

  // Each has its least recently used buffer first.
  private final ObjectLinkedOpenHashSet<Buffer> read = new ObjectLinkedOpenHashSet<>();
  private final ObjectLinkedOpenHashSet<Buffer> partlyRead = new ObjectLinkedOpenHashSet<>();
  private final ObjectLinkedOpenHashSet<Buffer> unread = new ObjectLinkedOpenHashSet<>();
  private long uses;
  private long spareBytes;

  /** When a hit last fell on the older half of the unread data. */
  private long lastOldHit;

  /** Enters a buffer, or moves it to the end of the queue that suits it now. */
  void use(Buffer buffer) {
    if (isIn(buffer, unread) && uses - buffer.lastUse >= oldestAge() / 2) {
      lastOldHit = uses;
    }
    buffer.lastUse = ++uses;
    long length = buffer.bytes.length;
    long unused = buffer.unusedPrefetchBytes;
    var queue = unused <= length / 8 ? read : unused <= length / 16 * 15 ? partlyRead : unread;
    if (!isIn(buffer, queue)) {
      remove(buffer);
      buffer.queue = queue;
    }
    long spare = isIn(buffer, read) ? length : isIn(buffer, partlyRead) ? length - unused : 0;
    spareBytes += spare - buffer.spareBytes;
    buffer.spareBytes = spare;
    queue.addAndMoveToLast(buffer);
  }

  void remove(Buffer buffer) {
    if (buffer.queue != null) {
      spareBytes -= buffer.spareBytes;
      buffer.spareBytes = 0;
      buffer.queue.remove(buffer);
      buffer.queue = null;
    }
  }

  /** The buffer to give up next, if there is one. */
  @Nullable Buffer victim() {
    if (hasStale()) {
      return unread.first();
    }
    var queue = !read.isEmpty() ? read : !partlyRead.isEmpty() ? partlyRead : unread;
    return queue.isEmpty() ? null : queue.first();
  }

  /** Whether evicting a buffer should keep its unread parts, each of which can save a request. */
  boolean isWorthSplitting(Buffer buffer) {
    return buffer.unusedPrefetchBytes > 0 && !isIn(buffer, unread);
  }

  /** Whether so much can be evicted without losing unread data that may still be wanted. */
  boolean canSpare(long bytes) {
    return spareBytes >= bytes || hasStale();
  }

  @SuppressWarnings("ReferenceEquality") // Two empty queues are equal, but not the same.
  private static boolean isIn(Buffer buffer, ObjectLinkedOpenHashSet<Buffer> queue) {
    return buffer.queue == queue;
  }

  private boolean hasStale() {
    return Math.min(oldestAge(), uses - lastOldHit) > USES_UNTIL_STALE;
  }

  private long oldestAge() {
    return unread.isEmpty() ? 0 : uses - unread.first().lastUse;
  }
}
