package org.cffs.admin;

import org.cffs.cli.Progress;
import org.cffs.control.request.Watcher;
import org.jspecify.annotations.Nullable;

/** Shows a request's progress, and stops it at an interruption. */
final class ProgressWatcher implements Watcher, AutoCloseable {
  private final String label;
  private final Interruption interruption;
  private @Nullable Progress progress;

  ProgressWatcher(String label, Interruption interruption) {
    this.label = label;
    this.interruption = interruption;
  }

  @Override
  public boolean proceed(long done, long total) {
    if (progress == null && done > 0) {
      progress = Progress.ofCount(label, total);
    }
    if (progress != null) {
      progress.set(done);
    }
    return !interruption.isAsked();
  }

  /** Makes way for output. */
  void erase() {
    if (progress != null) {
      progress.erase();
    }
  }

  @Override
  public void close() {
    erase();
  }
}
