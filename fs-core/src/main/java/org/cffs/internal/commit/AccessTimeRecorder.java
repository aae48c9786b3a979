package org.cffs.internal.commit;

import org.cffs.api.DiskException;
import org.cffs.api.FsException;
import org.cffs.api.InodeFlag;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.Timestamp;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Retry;
import org.cffs.internal.request.Transaction;

/**
 * Updates access times in memory, and commits them once too many blocks are unwritten only because
 * of them.
 */
public final class AccessTimeRecorder {
  private static final long RELATIVE_ACCESS_SECONDS = 24 * 60 * 60;

  private final Health health;
  private final Transaction transaction;
  private final BlockCache blocks;
  private final CacheBudget memory;
  private final RequestRunner requests;
  private final Committer committer;
  private final Flusher flusher;
  private volatile AccessTimes mode;

  public AccessTimeRecorder(
      Health health,
      Transaction transaction,
      BlockCache blocks,
      CacheBudget memory,
      RequestRunner requests,
      Committer committer,
      Flusher flusher,
      AccessTimes mode) {
    this.health = health;
    this.transaction = transaction;
    this.blocks = blocks;
    this.memory = memory;
    this.requests = requests;
    this.committer = committer;
    this.flusher = flusher;
    this.mode = mode;
  }

  /**
   * Inside a request, records a read, and returns whether that updated the access time. The new
   * time is written with the block's next other change, or by {@link #save}.
   */
  public boolean accessed(Inode inode) {
    if (mode == AccessTimes.NEVER
        || inode.has(InodeFlag.NO_ACCESS_TIME)
        || !health.takesChanges()) {
      return false;
    }
    Timestamp now = transaction.now();
    Timestamp last = inode.time(Time.ACCESSED);
    boolean due =
        mode == AccessTimes.STRICT
            || last.compareTo(inode.time(Time.MODIFIED)) <= 0
            || last.compareTo(inode.time(Time.CHANGED)) <= 0
            || last.seconds() <= now.seconds() - RELATIVE_ACCESS_SECONDS;
    if (!due) {
      return false;
    }
    if (blocks.lazyBytes() >= memory.cacheBytes() / 4) {
      throw new Retry(atEnd -> saveIfPossible());
    }
    blocks.changeLazily(() -> inode.setTime(Time.ACCESSED, now));
    flusher.accessed();
    return true;
  }

  void setMode(AccessTimes value) {
    mode = value;
  }

  public void save() {
    boolean more = true;
    while (more) {
      more = requests.change(Requester.SYSTEM, blocks::dirtyOneLazyBlock);
    }
    committer.commit();
  }

  /** Saves access times without throwing, since reads must go on if the disk cannot be written. */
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
