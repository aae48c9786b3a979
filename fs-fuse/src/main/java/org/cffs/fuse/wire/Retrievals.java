package org.cffs.fuse.wire;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The NOTIFY_RETRIEVE messages that await their NOTIFY_REPLY. The reply arrives like a request, so
 * only half of the threads may wait for one.
 */
final class Retrievals {
  private static final int MAX_WAITING = Workers.MAX_THREADS / 2;
  private static final int RETRIEVE_IN_BYTES = 40;
  private static final int SIZE_AT = 16;

  private final Map<Long, CompletableFuture<@Nullable CachedPages>> waiting = new HashMap<>();
  private long lastNumber;
  private boolean ended;

  /**
   * Returns the reply, or null if there will be none.
   *
   * @param send sends the message under the given number, and says whether the kernel took it
   */
  @Nullable CachedPages ask(LongPredicate send) {
    CompletableFuture<@Nullable CachedPages> reply = new CompletableFuture<>();
    long number;
    synchronized (this) {
      if (ended || waiting.size() == MAX_WAITING) {
        return null;
      }
      number = ++lastNumber;
      waiting.put(number, reply);
    }
    if (!send.test(number)) {
      complete(number, null);
    }
    return reply.join();
  }

  void receive(Request reply) {
    reply.skip(SIZE_AT);
    int sizeBytes = reply.getSize();
    reply.skip(RETRIEVE_IN_BYTES - SIZE_AT - Integer.BYTES);
    complete(reply.unique(), CachedPages.of(reply.getData(sizeBytes)));
  }

  /** Frees the waiting threads, since nobody will read their replies. */
  synchronized void end() {
    ended = true;
    waiting.values().forEach(reply -> reply.complete(null));
    waiting.clear();
  }

  private synchronized void complete(long number, @Nullable CachedPages pages) {
    CompletableFuture<@Nullable CachedPages> reply = waiting.remove(number);
    if (reply != null) {
      reply.complete(pages);
    }
  }
}
