package org.cffs.internal.commit;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.Condition;
import org.cffs.api.DiskException;
import org.cffs.api.Feature;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.BlockCache.Snapshot;
import org.cffs.internal.cache.Buffer;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.DataChecksum;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.layout.FullDiskPlacer;
import org.cffs.internal.layout.WriteBack;
import org.cffs.internal.request.Activity;
import org.cffs.internal.request.Features;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.RequestLock;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.FreeMaps;
import org.cffs.internal.space.FreeMaps.Hold;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Does the writing to the disk. One thread at a time has the <i>turn</i>, which is the right to
 * write; callers must not hold the request lock. A commit is a snapshot of the whole file system,
 * in this order: place all delayed data and seal the changed blocks; write the data, and the blocks
 * that nothing on the disk points to yet; flush; write the journal record; flush; and only then let
 * freed space be reused. A small commit leaves out the first flush, as {@link OneFlush} explains.
 */
public final class Committer {
  /** The buffers to write and then unpin, and the same list with padding in its small gaps. */
  private record Outgoing(List<Buffer> buffers, List<Buffer> padded) {}

  private record PreparedCommit(
      long number,
      Snapshot snapshot,
      Set<Feature> features,
      boolean suitsOneFlush,
      Outgoing outgoing,
      List<Hold> holds,
      List<Long> toMoveBack) {}

  private final Superblock superblock;
  private final SuperblockWriter superblocks;
  private final Features features;
  private final Observer observer;
  private final RequestLock lock;
  private final Health health;
  private final Disk disk;
  private final RangeCache ranges;
  private final BlockCache blocks;
  private final Journal journal;
  private final Discarder discarder;
  private final FreeMaps maps;
  private final Allocator allocator;
  private final UnlinkedInodes unlinked;
  private final FullDiskPlacer fullDisk;
  private final WriteBack writeBack;
  private final CacheBudget memory;
  private final RequestRunner requests;
  private final OneFlush oneFlush;
  private final Condition turnEnded;

  // Guarded by the lock.
  private boolean turnTaken;
  private long turnsEnded;
  private long commitsBegun;
  private long durableCommits;
  private long latestWantedCommit;

  // Guarded by the turn.

  private boolean unflushed;
  private final Activity activity;

  public Committer(
      Superblock superblock,
      SuperblockWriter superblocks,
      Features features,
      Observer observer,
      RequestLock lock,
      Health health,
      Disk disk,
      RangeCache ranges,
      BlockCache blocks,
      Journal journal,
      Discarder discarder,
      FreeMaps maps,
      Allocator allocator,
      UnlinkedInodes unlinked,
      FullDiskPlacer fullDisk,
      WriteBack writeBack,
      CacheBudget memory,
      RequestRunner requests,
      Activity activity) {
    this.superblock = superblock;
    this.superblocks = superblocks;
    this.features = features;
    this.observer = observer;
    this.lock = lock;
    this.health = health;
    this.disk = disk;
    this.ranges = ranges;
    this.blocks = blocks;
    this.journal = journal;
    this.discarder = discarder;
    this.maps = maps;
    this.allocator = allocator;
    this.unlinked = unlinked;
    this.fullDisk = fullDisk;
    this.writeBack = writeBack;
    this.memory = memory;
    this.requests = requests;
    this.activity = activity;
    oneFlush = new OneFlush(superblock, ranges, maps);
    turnEnded = lock.newCondition();
  }

  /** How many commits have begun. It needs the lock. */
  long commitsBegun() {
    return commitsBegun;
  }

  /** Commits for a caller's sync, and tells the cache budget to expect more syncs. */
  public void sync() {
    memory.noteSync();
    commit();
  }

  /** Makes all changes so far durable. Callers that arrive during one commit share the next. */
  public void commit() {
    activity.begin();
    try {
      commitOrWait();
    } finally {
      activity.end();
    }
  }

  private void commitOrWait() {
    observer.saw(Event.WAIT, 0, 0);
    boolean hasTurn;
    lock.lock();
    try {
      long wanted = commitsBegun + 1;
      latestWantedCommit = wanted;
      while (turnTaken && durableCommits < wanted) {
        turnEnded.awaitUninterruptibly();
      }
      if (durableCommits >= wanted) {
        return;
      }
      hasTurn = health.isWritable();
      turnTaken = hasTurn;
    } finally {
      lock.unlock();
    }
    if (hasTurn) {
      inTurn(this::commitInTurn);
    }
    health.requireNothingLost();
  }

  /** Writes out unwritten data to free memory, or waits for the thread that has the turn. */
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
      // Writing only pages is cheaper, but if a thread is waiting for a commit, commit for it.
      mostlyPages = memory.isMostlyPages() && latestWantedCommit <= commitsBegun;
    } finally {
      lock.unlock();
    }
    inTurn(mostlyPages ? this::writePages : this::commitInTurn);
  }

  private void takeTurn() {
    lock.holding(
        () -> {
          while (turnTaken) {
            turnEnded.awaitUninterruptibly();
          }
          turnTaken = true;
        });
  }

  private void endTurn() {
    if (health.hasFailed() && !health.isReadOnly()) {
      markForCheck();
    }
    lock.holding(
        () -> {
          turnTaken = false;
          turnsEnded++;
          memory.setJournallingBytes(0);
          turnEnded.signalAll();
        });
  }

  /** Runs work with the turn, so that nothing else is written meanwhile. */
  public void exclusively(Runnable work) {
    takeTurn();
    try {
      work.run();
    } finally {
      endTurn();
    }
  }

  /** Runs work with the turn once the file system is not frozen, as discarding free space needs. */
  public void exclusivelyWhenThawed(Runnable work) {
    for (boolean done = false; !done; ) {
      health.awaitThaw();
      takeTurn();
      try {
        health.requireWritable();
        done = health.takesChanges();
        if (done) {
          work.run();
        }
      } finally {
        endTurn();
      }
    }
  }

  /** Runs work that writes, with the turn. If it fails, the file system stops taking changes. */
  public void writeExclusively(Runnable work) {
    takeTurn();
    inTurn(work);
  }

  /** Zeroes a range inside {@link #exclusively}. The next commit flushes that before its record. */
  void zero(long address, long lengthBytes) {
    health.requireWritable();
    unflushed = true;
    try {
      disk.zero(address, lengthBytes);
    } catch (DiskException e) {
      health.fail(e);
      throw e;
    }
  }

  /** Uses and ends a turn. Any failure in it stops all changes, since some may be half written. */
  private void inTurn(Runnable work) {
    try {
      health.requireNothingLost();
      work.run();
    } catch (RuntimeException | Error e) {
      health.fail(e instanceof RuntimeException cause ? cause : new IllegalStateException(e));
      health.requireNothingLost();
    } finally {
      endTurn();
    }
  }

  /** Stops all changes because of damage. The next turn to end marks the superblock for fsck. */
  void fail(RuntimeException cause) {
    if (!health.fail(cause) || health.isReadOnly()) {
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
      superblocks.markDurably(Superblock.ERRORS, true);
    } catch (DiskException e) {
      LoggerFactory.getLogger(Committer.class)
          .warn("cannot mark the file system for fsck: {}", e.getMessage());
    }
  }

  /**
   * On opening, writes the journal's blocks home. It first flushes whatever a daemon that died had
   * written.
   */
  public void recover() {
    writeExclusively(
        () -> {
          if (superblocks.isMarked(Superblock.IN_USE) || !journal.isEmpty()) {
            superblocks.rewriteCopies();
            journal.rewriteReplayedData();
            disk.flush();
          }
          if (!journal.isEmpty()) {
            journal.checkpoint();
          }
        });
  }

  /** Empties the journal and marks the file system clean, until the next commit. */
  public void finish() {
    writeExclusively(
        () -> {
          if (!journal.isEmpty()) {
            journal.checkpoint();
          }
          superblocks.markDurably(Superblock.IN_USE, false);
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
    PreparedCommit prepared = prepare();
    if (prepared == null) {
      return;
    }
    if (!prepared.features.stream().allMatch(superblock::has)) {
      superblocks.replace(superblock.with(prepared.features));
    }
    unflushed |= superblocks.mark(Superblock.IN_USE, true);
    long recordBytes = makeDurable(prepared);
    discarder.discard(prepared.holds);
    lock.holding(
        () -> {
          prepared.holds.forEach(maps::release);
          durableCommits = prepared.number;
          fullDisk.moveBack(requests, prepared.toMoveBack);
        });
    observer.saw(Event.COMMIT_END, 0, recordBytes);
    if (journal.uncheckpointedBytes() > memory.cacheBytes() / 4) {
      journal.checkpoint();
    }
  }

  /** Writes a commit's data and its record, and returns the record's length. */
  private long makeDurable(PreparedCommit prepared) {
    Outgoing outgoing = prepared.outgoing;
    List<DataChecksum> checksums =
        prepared.suitsOneFlush && !unflushed ? oneFlush.checksums(outgoing.buffers) : null;
    if (checksums != null) {
      long recordBytes = journal.append(prepared.snapshot, outgoing.padded, checksums);
      lock.holding(() -> ranges.written(outgoing.buffers));
      return recordBytes;
    }
    write(outgoing);
    if (unflushed) {
      disk.flush();
      unflushed = false;
    }
    return journal.append(prepared.snapshot, List.of(), List.of());
  }

  /** Places delayed data and takes the snapshot, under the lock. Null if nothing has changed. */
  private @Nullable PreparedCommit prepare() {
    lock.lock();
    try {
      if (memory.unwrittenBytes() == 0) {
        commitsBegun++;
        durableCommits = commitsBegun;
        return null;
      }
      observer.saw(Event.COMMIT_BEGIN, 0, 0);
      do {
        unlinked.recordAll();
        writeBack.placeAll();
      } while (unlinked.hasUnrecorded());
      health.requireNothingLost();
      Snapshot snapshot = blocks.snapshot(journal.nextCommit());
      memory.setJournallingBytes(
          (long) snapshot.images().size() * superblock.geometry().blockBytes());
      List<Hold> holds = maps.takeHolds();
      boolean suitsOneFlush = oneFlush.suits(snapshot, holds);
      return new PreparedCommit(
          ++commitsBegun,
          snapshot,
          features.used(),
          suitsOneFlush,
          takeOutgoing(),
          holds,
          fullDisk.rewrittenFiles());
    } finally {
      lock.unlock();
    }
  }

  /**
   * Takes the queued buffers, and fills free gaps of less than a block between them with zeros, so
   * that one disk request can write neighbouring groups.
   */
  private Outgoing takeOutgoing() {
    List<Buffer> buffers = ranges.takeOutgoing();
    List<Buffer> padded = new ArrayList<>(buffers.size());
    long end = 0;
    for (Buffer buffer : buffers) {
      long gap = buffer.address() - end;
      if (end > 0
          && gap > 0
          && gap < superblock.geometry().blockBytes()
          && allocator.isKnownFree(new Range(end, gap))) {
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
    lock.holding(() -> ranges.written(outgoing.buffers));
  }
}
