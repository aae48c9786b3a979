package org.cffs.fuse.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class WorkersTest {
  private static final Runnable UNMOUNT = () -> {};

  private final Workers workers = new Workers();
  private final BlockingQueue<Runnable> requests = new LinkedBlockingQueue<>();
  private final Set<Thread> threads = ConcurrentHashMap.newKeySet();
  private final CompletableFuture<Boolean> disk = new CompletableFuture<>();

  @Test
  void oneThreadServesWhileNothingWaits() {
    for (int i = 0; i < 100; i++) {
      requests.add(Thread::yield);
    }
    workers.start(() -> this::serve);
    finish();
    assertThat(threads).hasSize(1);
  }

  @Test
  void aCachedRequestPassesOneThatWaitsForTheDisk() throws InterruptedException {
    CountDownLatch served = new CountDownLatch(1);
    requests.add(this::waitForDisk);
    requests.add(served::countDown);
    workers.start(() -> this::serve);
    served.await();
    disk.complete(true);
    finish();
    assertThat(threads).hasSize(2);
  }

  @Test
  void theThreadsAreBoundedAndTheFirstToFinishLeadsAgain() throws InterruptedException {
    CountDownLatch full = new CountDownLatch(Workers.MAX_THREADS);
    for (int i = 0; i < 10 * Workers.MAX_THREADS; i++) {
      requests.add(
          () -> {
            workers.handOff();
            full.countDown();
            disk.join();
          });
    }
    workers.start(() -> this::serve);
    full.await();
    disk.complete(true);
    finish();
    assertThat(threads).hasSize(Workers.MAX_THREADS);
    assertThat(requests).isEmpty();
  }

  @Test
  void aThreadsFailureEndsTheMountAndIsReported() {
    requests.add(
        () -> {
          throw new OutOfMemoryError("in a request");
        });
    workers.start(() -> this::serve);
    assertThatThrownBy(workers::await).hasRootCauseMessage("in a request");
  }

  private void waitForDisk() {
    workers.handOff();
    disk.join();
  }

  private boolean serve() {
    threads.add(Thread.currentThread());
    try {
      Runnable request = requests.take();
      request.run();
      return !request.equals(UNMOUNT);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  private void finish() {
    requests.add(UNMOUNT);
    workers.await();
  }
}
