package org.cffs.internal.engine;

import java.util.List;
import java.util.concurrent.Executor;
import org.cffs.api.DiskException;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.Timestamp;
import org.cffs.internal.cache.Buffer;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.journal.Replay;
import org.cffs.internal.layout.WriteBack;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Retry;
import org.slf4j.LoggerFactory;

/** The work that goes on around requests: commits, freeing orphans, and saving access times. */
final class Upkeep implements Requests.Relief {
  private static final long RELATIVE_ACCESS_SECONDS = 24 * 60 * 60;

  final Requests requests;
  final WriteBack placer;
  final Committer committer;

  private final Layers layers;
  private final Flusher flusher;

  Upkeep(Layers layers, Disk disk, Replay replay) {
    this.layers = layers;
    requests = new Requests(layers, this);
    placer =
        new WriteBack(
            layers.geometry,
            requests,
            layers.anchor,
            layers.drafts,
            layers.inodes,
            layers.goals,
            layers.groupPlacer,
            layers.largePlacer,
            layers.defragmenter);
    List<Buffer> replayed =
        replay.images().entrySet().stream()
            .map(image -> layers.ranges.put(image.getKey(), image.getValue()))
            .toList();
    Journal journal =
        new Journal(
            layers.superblock,
            disk,
            layers.observer,
            images -> layers.locked(() -> images.forEach(layers.ranges::unpin)),
            replayed,
            replay);
    committer = new Committer(layers, disk, journal, placer, requests);
    flusher = new Flusher(layers, committer, this::saveAccessTimesIfPossible);
  }

  /** Finishes what a crash left undone, and starts committing in the background. */
  void start(Workers workers) {
    if (layers.health.isWritable()) {
      committer.recover();
      finishOrphans();
      Executor thread = workers.flusher();
      if (thread != null) {
        thread.execute(flusher);
      }
    }
  }

  /** Leaves everything on the disk, or says that it could not. */
  void stop() {
    flusher.stop();
    if (layers.options.readOnly()) {
      return;
    }
    try {
      if (layers.health.isWritable()) {
        layers.locked(layers.reaper::releaseAll);
        finishOrphansAtLast();
        saveAccessTimes();
        // The last commit may have sent files home.
        commit();
      }
    } catch (FsException e) {
      layers.health.fail(e);
    }
    committer.finish();
  }

  @Override
  public void commit() {
    committer.commit();
  }

  @Override
  public void writeBack() {
    committer.writeBack();
  }

  @Override
  public void fail(RuntimeException cause) {
    committer.fail(cause);
  }

  @Override
  public void changed() {
    flusher.changed();
  }

  @Override
  public void reclaim() {
    while (layers.health.takesChanges()) {
      long due = requests.read(layers.reaper::anyDue);
      if (due < 0) {
        return;
      }
      finishIfPossible(due);
    }
  }

  /** Frees all that an inode is waiting to lose. */
  void finish(long inode) {
    boolean done = false;
    while (!done) {
      done = requests.change(Claim.DELETING, () -> layers.reaper.reap(inode));
    }
  }

  /** An orphan that cannot be freed now must not fail other work. The next opening tries again. */
  void finishIfPossible(long inode) {
    try {
      finish(inode);
    } catch (FsException e) {
      layers.locked(() -> layers.reaper.forget(inode));
      if (layers.health.isWritable()) {
        LoggerFactory.getLogger(Upkeep.class)
            .warn("cannot free deleted inode {} yet: {}", inode, e.getMessage());
      }
    }
  }

  private void finishOrphans() {
    for (long orphan = nextOrphan(0); orphan >= 0; orphan = nextOrphan(orphan + 1)) {
      finishIfPossible(orphan);
      layers.health.requireNothingLost();
    }
  }

  /** Freeing reads the disk and may meet damage, so what is there to commit goes first. */
  private void finishOrphansAtLast() {
    if (requests.read(layers.reaper::hasOrphans)) {
      commit();
      finishOrphans();
    }
  }

  private long nextOrphan(long from) {
    return requests.read(() -> layers.orphans.next(from));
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
      throw new Retry(atEnd -> saveAccessTimesIfPossible());
    }
    layers.blocks.changeLazily(() -> inode.setTime(Time.ACCESSED, now));
    flusher.accessed();
    return true;
  }

  private void saveAccessTimes() {
    boolean more = true;
    while (more) {
      more = requests.change(Claim.HIDDEN, layers.blocks::hasten);
    }
    commit();
  }

  /** A read goes on even if the disk cannot be written. */
  private void saveAccessTimesIfPossible() {
    try {
      saveAccessTimes();
    } catch (DiskException e) {
      fail(e);
    } catch (FsException readOnly) {
      // The file system has failed or is closing, and access times no longer move.
    }
  }
}
