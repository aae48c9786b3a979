package org.cffs.control.tree;

import java.util.List;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Deletes what a crash has left in the staging directory. Failures are only logged, since the rest
 * of the file system can still be used.
 */
public final class Sweeper {
  private static final int MAX_LEFTOVERS = 4096;

  private final FileSystem fs;
  private long staging;
  private List<Entry> leftovers = List.of();
  private @Nullable Thread thread;

  /** Notes what is there now, so it must be made before any import or removal begins. */
  public Sweeper(FileSystem fs) {
    this.fs = fs;
    try {
      staging = TreeEraser.stagingOf(fs).find();
      if (staging != 0) {
        leftovers = fs.layout().entries(staging, 0, MAX_LEFTOVERS);
      }
    } catch (FsException e) {
      log(e);
    }
  }

  /** Says that the staging directory keeps something until the file system is next opened. */
  public static void log(FsException cause) {
    LoggerFactory.getLogger(Sweeper.class)
        .warn("cannot yet delete what an import or a removal has left: {}", cause.getMessage());
  }

  /** Begins the work on a thread of its own, unless there is none or the volume is read-only. */
  public synchronized void start() {
    if (staging != 0 && thread == null && !fs.volume().readOnly()) {
      thread = new Thread(this::sweep, "cffs-sweeper");
      thread.start();
    }
  }

  /** Waits for work that has begun, for at most this long, or with 0 until it ends. */
  public synchronized void await(long mostMillis) {
    try {
      if (thread != null) {
        thread.join(mostMillis);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void sweep() {
    try {
      leftovers.forEach(entry -> TreeEraser.erase(fs, staging, entry, name -> {}));
      TreeEraser.stagingOf(fs).removeIfEmpty();
    } catch (FsException e) {
      log(e);
    }
  }
}
