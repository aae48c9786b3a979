package org.cffs.internal.lifecycle;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.cffs.internal.request.Activity.BackgroundThread;
import org.jspecify.annotations.Nullable;

/** A file system's background threads. They start when first needed, and sleep while idle. */
final class BackgroundThreads {
  /** Two keep the disk busy, and are few enough that reads reach a hard disk nearly in order. */
  private static final int READERS = 2;

  private static final int WRITERS = 3;

  private final List<ExecutorService> pools = new ArrayList<>();
  private final @Nullable Executor prefetcher;
  private final @Nullable Executor writers;
  private final @Nullable Executor flusher;
  private final @Nullable Executor tidier;

  BackgroundThreads(boolean background) {
    prefetcher = background ? pool("cffs-prefetch", READERS) : null;
    writers = background ? pool("cffs-write", WRITERS) : null;
    flusher = background ? pool("cffs-flush", 1) : null;
    tidier = background ? pool("cffs-tidy", 1) : null;
  }

  private Executor pool(String name, int threads) {
    ExecutorService pool =
        Executors.newFixedThreadPool(
            threads,
            task -> {
              Thread thread = new BackgroundThread(task, name);
              thread.setDaemon(true);
              return thread;
            });
    pools.add(pool);
    return pool;
  }

  @Nullable Executor prefetcher() {
    return prefetcher;
  }

  @Nullable Executor writers() {
    return writers;
  }

  @Nullable Executor flusher() {
    return flusher;
  }

  @Nullable Executor tidier() {
    return tidier;
  }

  /** Waits for the work in hand, so that nothing touches the device afterwards. */
  void close() {
    pools.forEach(ExecutorService::shutdown);
    try {
      for (ExecutorService pool : pools) {
        pool.awaitTermination(Long.MAX_VALUE, TimeUnit.SECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
