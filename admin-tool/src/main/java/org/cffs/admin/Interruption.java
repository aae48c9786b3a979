package org.cffs.admin;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * While it is open, Ctrl-C and SIGTERM only ask the work to stop, and the process waits for it to
 * be closed.
 */
final class Interruption implements AutoCloseable {
  private static final int PATIENCE_SECONDS = 30;

  private final CountDownLatch closed = new CountDownLatch(1);
  private final Thread hook = new Thread(this::askAndWait);
  private volatile boolean asked;
  private volatile @Nullable Runnable lastWords;

  Interruption() {
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /**
   * For work that has nothing to undo and may be blocked: the process ends at once after these last
   * words. Null makes it wait again.
   */
  void exitAtOnce(@Nullable Runnable words) {
    lastWords = words;
  }

  boolean isAsked() {
    return asked;
  }

  @Override
  public void close() {
    closed.countDown();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException exiting) {
      // The hook is running, and has just been released.
    }
  }

  private void askAndWait() {
    asked = true;
    Runnable words = lastWords;
    if (words != null) {
      words.run();
      return;
    }
    try {
      if (!closed.await(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
        System.err.println("cffs: gave up waiting for the work to stop");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
