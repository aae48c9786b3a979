package org.cffs.admin;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.cffs.cli.Progress;
import org.cffs.control.request.Watcher;
import org.jspecify.annotations.Nullable;

/**
 * While it is open, Ctrl-C and SIGTERM only ask the work to stop, and the process waits for it to
 * be closed. As a watcher it also shows the work's progress.
 */
final class Interruption implements Watcher, AutoCloseable {
  private static final int PATIENCE_SECONDS = 30;

  private final String label;
  private final CountDownLatch closed = new CountDownLatch(1);
  private final Thread hook = new Thread(this::askAndWait);
  private volatile boolean asked;
  private @Nullable Progress progress;

  /** The label is that of the progress bar. */
  Interruption(String label) {
    this.label = label;
    Runtime.getRuntime().addShutdownHook(hook);
  }

  @Override
  public boolean proceed(long done, long total) {
    if (progress == null && done > 0) {
      progress = Progress.ofCount(label, total);
    }
    if (progress != null) {
      progress.set(done);
    }
    return !asked;
  }

  /** Makes way for output. */
  void eraseProgress() {
    if (progress != null) {
      progress.erase();
    }
  }

  @Override
  public void close() {
    eraseProgress();
    closed.countDown();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException exiting) {
      // The hook is running, and has just been released.
    }
  }

  private void askAndWait() {
    asked = true;
    try {
      if (!closed.await(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
        System.err.println("cffs: gave up waiting for the work to stop");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
