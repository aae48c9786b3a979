package org.cffs.internal.engine;

import org.cffs.api.FsException;
import org.cffs.internal.request.Claim;
import org.slf4j.LoggerFactory;

/** Frees what unnamed and truncated files are waiting to lose, one request for each step. */
final class Orphans {
  private final Layers layers;
  private final Requests requests;

  Orphans(Layers layers, Requests requests) {
    this.layers = layers;
    this.requests = requests;
  }

  /** Frees the inodes that are due. */
  void finishDue() {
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
        LoggerFactory.getLogger(Orphans.class)
            .warn("cannot free deleted inode {} yet: {}", inode, e.getMessage());
      }
    }
  }

  /** Goes through the orphan table. */
  void finishAll() {
    for (long orphan = next(0); orphan >= 0; orphan = next(orphan + 1)) {
      finishIfPossible(orphan);
      layers.health.requireNothingLost();
    }
  }

  private long next(long from) {
    return requests.read(() -> layers.orphans.next(from));
  }
}
