package org.cffs.internal.lifecycle;

import java.util.concurrent.Executor;
import org.cffs.api.FsException;
import org.cffs.internal.cache.Reader;
import org.cffs.internal.commit.AccessTimeRecorder;
import org.cffs.internal.commit.Committer;
import org.cffs.internal.commit.Flusher;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.RequestLock;
import org.cffs.internal.tidy.TidyScheduler;

/** Starts the work of an open file system, and ends it in an order that loses nothing. */
final class Lifecycle {
  private final RequestLock lock;
  private final Health health;
  private final Reader reader;
  private final UnlinkedInodes unlinked;
  private final Committer committer;
  private final Flusher flusher;
  private final AccessTimeRecorder accessTimes;
  private final BackgroundThreads threads;
  private final TidyScheduler tidying;

  Lifecycle(
      RequestLock lock,
      Health health,
      Reader reader,
      UnlinkedInodes unlinked,
      Committer committer,
      Flusher flusher,
      AccessTimeRecorder accessTimes,
      BackgroundThreads threads,
      TidyScheduler tidying) {
    this.lock = lock;
    this.health = health;
    this.reader = reader;
    this.unlinked = unlinked;
    this.committer = committer;
    this.flusher = flusher;
    this.accessTimes = accessTimes;
    this.threads = threads;
    this.tidying = tidying;
  }

  /** Finishes what a crash left undone, and starts committing in the background. */
  void start() {
    try {
      if (health.isWritable()) {
        startWriting();
      }
    } catch (FsException e) {
      reader.stop();
      threads.close();
      throw e;
    }
  }

  void startWriting() {
    committer.recover();
    unlinked.freeLeftOvers();
    Executor thread = threads.flusher();
    if (thread != null) {
      thread.execute(flusher);
    }
    Executor tidier = threads.tidier();
    if (tidier != null) {
      tidier.execute(tidying);
    }
  }

  /** Leaves everything on the disk, or throws to say that it could not. */
  synchronized void close() {
    if (health.isClosed()) {
      return;
    }
    try {
      lock.holding(health::beginClosing);
      reader.stop();
      tidying.stop();
      flusher.stop();
      if (!health.isReadOnly() && !health.isShutDown()) {
        writeEverything();
        committer.finish();
      }
    } finally {
      lock.holding(health::close);
      threads.close();
    }
  }

  private void writeEverything() {
    try {
      if (health.isWritable()) {
        if (unlinked.releaseAll()) {
          // Freeing reads the disk and may meet damage, so what is there to commit goes first.
          committer.commit();
          unlinked.freeAll();
        }
        accessTimes.save();
        // That commit may have moved rewritten files back, which takes one more.
        committer.commit();
      }
    } catch (FsException e) {
      health.fail(e);
    }
  }
}
