package org.cffs.internal.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.cffs.api.DiskException;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.BlockCache.Snapshot;
import org.cffs.internal.cache.Buffer;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.layout.WriteBack;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.FreeMaps.Hold;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * All writing to the disk. One thread at a time has the turn to write, and is called without the
 * lock. A commit is a snapshot of the whole file system, in this order: place every draft and seal
 * the changed blocks; write the data and the fresh blocks; flush; write the journal record; flush;
 * and only then let freed space be reused.
 */
final class Committer {
  /** What is to be written: buffers to unpin afterwards, and those with the padding among them. */
  private record Outgoing(List<Buffer> buffers, List<Buffer> padded) {}

  private record Cut(
      long number, Snapshot snapshot, Outgoing outgoing, List<Hold> holds, List<Long> away) {}

  private final Layers layers;
  private final Disk disk;
  private final Journal journal;
  private final WriteBack writeBack;
  private final Runner runner;
  private final Observer observer;
  private final ReentrantLock lock;
  private final Condition turnEnded;

  // Guarded by the lock.
  private boolean turnTaken;
  private long turnsEnded;
  private long cuts;
  private long durableCuts;

  // Guarded by the turn.
  private int state;
  private boolean unflushed;

  Committer(Layers layers, Disk disk, Journal journal, WriteBack writeBack, Runner runner) {
    this.runner = runner;
    this.layers = layers;
    this.disk = disk;
    this.journal = journal;
    this.writeBack = writeBack;
    observer = layers.observer;
    lock = layers.lock;
    turnEnded = lock.newCondition();
    state = layers.superblock.state();
  }

  /** How many commits have begun. It needs the lock. */
  long cuts() {
    return cuts;
  }

  /** Makes all changes so far durable. Callers that arrive during one commit share the next. */
  void commit() {
    observer.saw(Event.WAIT, 0, 0);
    boolean mine;
    lock.lock();
    try {
      long wanted = cuts + 1;
      while (turnTaken && durableCuts < wanted) {
        turnEnded.awaitUninterruptibly();
      }
      if (durableCuts >= wanted) {
        return;
      }
      mine = layers.health.isWritable();
      turnTaken = mine;
    } finally {
      lock.unlock();
    }
    if (mine) {
      inTurn(this::commitInTurn);
    }
    layers.health.requireNothingLost();
  }

  /** Lessens what is unwritten, or waits while another thread does. */
  void writeBack() {
    boolean mostlyPages;
    lock.lock();
    try {
      if (turnTaken) {
        long before = turnsEnded;
        while (turnsEnded == before) {
          turnEnded.awaitUninterruptibly();
        }
        return;
      }
      turnTaken = true;
      mostlyPages = layers.drafts.pageBytes() > layers.unwrittenBytes() / 8 * 7;
    } finally {
      lock.unlock();
    }
    inTurn(mostlyPages ? this::writePages : this::commitInTurn);
  }

  private void takeTurn() {
    layers.locked(
        () -> {
          while (turnTaken) {
            turnEnded.awaitUninterruptibly();
          }
          turnTaken = true;
        });
  }

  private void endTurn() {
    if (layers.health.hasFailed()) {
      markForCheck();
    }
    layers.locked(
        () -> {
          turnTaken = false;
          turnsEnded++;
          turnEnded.signalAll();
        });
  }

  /** Runs something while nothing else is written. */
  void exclusively(Runnable work) {
    takeTurn();
    try {
      work.run();
    } finally {
      endTurn();
    }
  }

  /** Uses and ends a turn. Any failure in it stops all changes, since some may be half written. */
  private void inTurn(Runnable work) {
    try {
      layers.health.requireNothingLost();
      work.run();
    } catch (RuntimeException | Error e) {
      layers.health.fail(
          e instanceof RuntimeException cause ? cause : new IllegalStateException(e));
      layers.health.requireNothingLost();
    } finally {
      endTurn();
    }
  }

  /** Stops all changes because of damage. The next turn to end marks it for fsck. */
  void fail(RuntimeException cause) {
    if (!layers.health.fail(cause) || layers.options.readOnly()) {
      return;
    }
    lock.lock();
    try {
      if (turnTaken) {
        return;
      }
      turnTaken = true;
    } finally {
      lock.unlock();
    }
    endTurn();
  }

  private void markForCheck() {
    try {
      if ((state & Superblock.ERRORS) == 0) {
        writeState(state | Superblock.ERRORS);
        disk.flush();
      }
    } catch (DiskException e) {
      LoggerFactory.getLogger(Committer.class)
          .warn("cannot mark the file system for fsck: {}", e.getMessage());
    }
  }

  private void writeState(int newState) {
    disk.write(0, layers.superblock.withState(newState));
    state = newState;
    unflushed = true;
  }

  /** Writes the journal's blocks home, on opening. What a dead daemon wrote is flushed first. */
  void recover() {
    takeTurn();
    inTurn(
        () -> {
          if ((state & Superblock.IN_USE) != 0 || !journal.isEmpty()) {
            disk.flush();
          }
          if (!journal.isEmpty()) {
            journal.checkpoint();
          }
        });
  }

  /** Empties the journal and marks the file system clean, after the last commit. */
  void finish() {
    takeTurn();
    inTurn(
        () -> {
          if (!journal.isEmpty()) {
            journal.checkpoint();
          }
          if ((state & Superblock.IN_USE) != 0) {
            writeState(state & ~Superblock.IN_USE);
            disk.flush();
          }
        });
  }

  private void writePages() {
    Outgoing outgoing;
    lock.lock();
    try {
      writeBack.placePages();
      outgoing = takeOutgoing();
    } finally {
      lock.unlock();
    }
    write(outgoing);
  }

  private void commitInTurn() {
    Cut cut = cut();
    if (cut == null) {
      return;
    }
    if ((state & Superblock.IN_USE) == 0) {
      writeState(state | Superblock.IN_USE);
    }
    write(cut.outgoing);
    if (unflushed) {
      disk.flush();
    }
    long recordBytes = journal.append(cut.snapshot);
    unflushed = false;
    layers.locked(
        () -> {
          cut.holds.forEach(layers.maps::release);
          durableCuts = cut.number;
          layers.homecoming.run(runner, cut.away);
        });
    observer.saw(Event.COMMIT_END, 0, recordBytes);
    if (journal.awayBytes() > layers.options.cacheBytes() / 4) {
      journal.checkpoint();
    }
  }

  private @Nullable Cut cut() {
    lock.lock();
    try {
      if (layers.unwrittenBytes() == 0) {
        cuts++;
        durableCuts = cuts;
        return null;
      }
      observer.saw(Event.COMMIT_BEGIN, 0, 0);
      do {
        while (layers.reaper.hasUnrecorded()) {
          runner.perform(Claim.PROMISED, layers.reaper::recordOne);
        }
        writeBack.placeAll();
      } while (layers.reaper.hasUnrecorded());
      layers.health.requireNothingLost();
      Snapshot snapshot = layers.blocks.snapshot(journal.nextCommit());
      return new Cut(
          ++cuts, snapshot, takeOutgoing(), layers.maps.takeHolds(), layers.homecoming.away());
    } finally {
      lock.unlock();
    }
  }

  /** Fills the free fragments between one group and the next, so that one request takes both. */
  private Outgoing takeOutgoing() {
    List<Buffer> buffers = layers.ranges.takeOutgoing();
    List<Buffer> padded = new ArrayList<>(buffers.size());
    long end = 0;
    for (Buffer buffer : buffers) {
      long gap = buffer.address() - end;
      if (end > 0
          && gap > 0
          && gap < layers.geometry.blockBytes()
          && layers.allocator.isKnownFree(new Range(end, gap))) {
        padded.add(new Buffer(end, new byte[(int) gap]));
      }
      padded.add(buffer);
      end = buffer.end();
    }
    return new Outgoing(buffers, padded);
  }

  private void write(Outgoing outgoing) {
    unflushed |= !outgoing.buffers.isEmpty();
    disk.writeAll(outgoing.padded);
    layers.locked(() -> layers.ranges.written(outgoing.buffers));
  }
}
