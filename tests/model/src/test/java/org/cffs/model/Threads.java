package org.cffs.model;

import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Work on threads of its own, whose failures reach the test. */
final class Threads {
  private Threads() {}

  static CompletableFuture<Void> start(Runnable work) {
    return CompletableFuture.runAsync(work, task -> new Thread(task).start());
  }

  /** Gives each thread its number, and waits for all. */
  static void run(int count, IntConsumer work) {
    CompletableFuture.allOf(
            IntStream.range(0, count)
                .mapToObj(thread -> start(() -> work.accept(thread)))
                .toArray(CompletableFuture<?>[]::new))
        .join();
  }
}
