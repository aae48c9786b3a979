package org.cffs.internal.engine;

import org.cffs.api.DiskException;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.Timestamp;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Retry;

/** Moves access times in memory, and commits them when too many blocks wait for that alone. */
final class AccessRecorder {
  private static final long RELATIVE_ACCESS_SECONDS = 24 * 60 * 60;

  private final Layers layers;
  private final Requests requests;
  private final Committer committer;
  private final Runnable onAccess;

  AccessRecorder(Layers layers, Requests requests, Committer committer, Runnable onAccess) {
    this.layers = layers;
    this.requests = requests;
    this.committer = committer;
    this.onAccess = onAccess;
  }

  /**
   * Inside a request, records a read, and returns whether that moved the access time. The time
   * reaches the disk only when that costs little.
   */
  boolean accessed(Inode inode) {
    AccessTimes mode = layers.options.accessTimes();
    if (mode == AccessTimes.NEVER || !layers.health.takesChanges()) {
      return false;
    }
    Timestamp now = layers.transaction.now();
    Timestamp last = inode.time(Time.ACCESSED);
    boolean due =
        mode == AccessTimes.STRICT
            || last.compareTo(inode.time(Time.MODIFIED)) <= 0
            || last.compareTo(inode.time(Time.CHANGED)) <= 0
            || last.seconds() <= now.seconds() - RELATIVE_ACCESS_SECONDS;
    if (!due) {
      return false;
    }
    if (layers.blocks.lazyBytes() >= layers.options.cacheBytes() / 4) {
      throw new Retry(atEnd -> saveIfPossible());
    }
    layers.blocks.changeLazily(() -> inode.setTime(Time.ACCESSED, now));
    onAccess.run();
    return true;
  }

  void save() {
    boolean more = true;
    while (more) {
      more = requests.change(Claim.HIDDEN, layers.blocks::hasten);
    }
    committer.commit();
  }

  /** A read goes on even if the disk cannot be written. */
  void saveIfPossible() {
    try {
      save();
    } catch (DiskException e) {
      committer.fail(e);
    } catch (FsException readOnly) {
      // The file system has failed or is closing, and access times no longer move.
    }
  }
}
