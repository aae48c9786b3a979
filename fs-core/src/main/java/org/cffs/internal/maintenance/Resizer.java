package org.cffs.internal.maintenance;

import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Refusal;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.FreeMaps;
import org.cffs.internal.space.Reservations;
import org.cffs.internal.space.Reserves;

/**
 * Grows and shrinks a file system, and its journal with it. Cylinder groups that have never been
 * used need no maps, so the size is only a field of the superblock once the space past the end is
 * unused. A crash leaves the old size or the new, with either journal.
 *
 * <p>A size that cannot be had is an IllegalArgumentException, worded for a user. Each progress is
 * told how many inodes have been looked at, and stops the work by answering false.
 */
public final class Resizer {
  /**
   * The journal is shortened only by more than this, which leaves room for the record that does it.
   */
  private static final int JOURNAL_SLACK_BLOCKS = 16;

  private static final long MIB = 1 << 20;

  private final Superblock superblock;
  private final Geometry geometry;
  private final SuperblockChanges changes;
  private final Runner requests;
  private final Anchor anchor;
  private final FreeMaps maps;
  private final Reservations reservations;
  private final Evacuation evacuation;
  private final JournalResize journal;

  public Resizer(
      Superblock superblock,
      SuperblockChanges changes,
      Runner requests,
      Anchor anchor,
      FreeMaps maps,
      Reservations reservations,
      Evacuation evacuation,
      JournalResize journal) {
    this.superblock = superblock;
    this.geometry = superblock.geometry();
    this.changes = changes;
    this.requests = requests;
    this.anchor = anchor;
    this.maps = maps;
    this.reservations = reservations;
    this.evacuation = evacuation;
    this.journal = journal;
  }

  /** Fails as growing would at its start, so that the device need not be enlarged in vain. */
  public void checkGrowth(long sizeBytes) {
    if (sizeBytes < geometry.sizeBytes()) {
      throw new IllegalArgumentException(
          "cannot shrink: the file system already has " + geometry.sizeBytes() + " bytes");
    }
    // This refuses a size that the geometry cannot hold.
    geometry.fit(sizeBytes);
    changes.requireThawed();
  }

  /**
   * Grows within the device, while others use the file system. Then the journal follows, if a new
   * file system of that size would have one at least twice as long, and there is room.
   */
  public synchronized void grow(long sizeBytes, LongPredicate progress) {
    checkGrowth(sizeBytes);
    Geometry wanted = geometry.fit(sizeBytes);
    changes.replace(old -> old.resized(sizeBytes));
    if (wanted.journalBytes() >= 2 * geometry.journalBytes() && !changes.hasErrors()) {
      growJournal(wanted.journalBytes(), progress);
    }
  }

  private void growJournal(long journalBytes, LongPredicate progress) {
    Range addition = journal.difference(journalBytes);
    long blocks = addition.lengthBytes() / geometry.blockBytes();
    try {
      if (fenceIfRoomy(addition, blocks)
          && (evacuation.isFree(addition)
              || evacuation.run(addition, Integer.MAX_VALUE, progress))) {
        changes.switchOver(
            () -> {
              // A disk that filled up meanwhile may have suspended a file that lies there.
              if (evacuation.isFree(addition)) {
                journal.run(journalBytes);
              }
            });
      }
    } catch (FsException e) {
      // If others fill the disk meanwhile, a short journal is better than no room.
      if (e.errno() != Errno.ENOSPC) {
        throw e;
      }
    } finally {
      requests.inspect(() -> maps.fence(null, 0));
    }
  }

  /**
   * If there is room to spare, keeps the journal's new blocks from being allocated or reserved.
   * Returns whether it did.
   */
  private boolean fenceIfRoomy(Range addition, long blocks) {
    return requests.read(
        () -> {
          boolean roomy =
              reservations.spareBlocks() > 2 * blocks + Reserves.of(superblock).hiddenBlocks();
          maps.fence(roomy ? addition : null, roomy ? blocks : 0);
          return roomy;
        });
  }

  /** The least size, in whole mebibytes, that should hold what is stored. */
  public long minimumBytes() {
    long usedBytes = requests.read(anchor::usedBlocks) * geometry.blockBytes();
    // Moving splits some extents, and their trees grow.
    long neededBytes =
        usedBytes + usedBytes / 256 + 2L * JOURNAL_SLACK_BLOCKS * geometry.blockBytes();
    long sizeBytes = Math.max(Geometry.MIN_SIZE_BYTES, Align.up(neededBytes, MIB));
    while (sizeBytes < geometry.sizeBytes()) {
      long missingBytes = neededBytes - Reserves.of(shrunk(sizeBytes)).usableBytes();
      if (missingBytes <= 0) {
        return sizeBytes;
      }
      sizeBytes += Align.up(missingBytes, MIB);
    }
    return geometry.sizeBytes();
  }

  private Superblock shrunk(long sizeBytes) {
    long fitBytes = geometry.fit(sizeBytes).journalBytes();
    boolean shortens =
        geometry.journalBytes() - fitBytes > (long) JOURNAL_SLACK_BLOCKS * geometry.blockBytes();
    return (shortens ? superblock.withJournal(fitBytes) : superblock).resized(sizeBytes);
  }

  /**
   * Shrinks a file system that nobody else uses, and that does not defragment by itself. Placements
   * in cylinder groups that go are removed. If it is stopped, which gives false, or fails with
   * ENOSPC, the size is still the old one.
   *
   * @param vacated is told, before the size changes, that all past the new end is unused
   */
  public synchronized boolean shrink(
      long sizeBytes, LongPredicate progress, Consumer<Range> vacated) {
    if (changes.hasErrors()) {
      throw new IllegalArgumentException("it has had errors; run fsck.cffs first");
    }
    Geometry wanted = shrunk(sizeBytes).geometry();
    if (wanted.journalBytes() < geometry.journalBytes()) {
      changes.switchOver(() -> journal.run(wanted.journalBytes()));
    }
    Range tail = new Range(wanted.sizeBytes(), geometry.sizeBytes() - wanted.sizeBytes());
    // Place delayed data first, since its reservations count on the space that is to be cut off.
    changes.commit();
    requests.inspect(() -> maps.fence(tail, 0));
    try {
      if (!evacuation.run(tail, wanted.cylinderGroups(), progress)) {
        return false;
      }
      if (!evacuation.isFree(tail)) {
        throw new DiskException(
            "some space is marked as used, but belongs to no file; run fsck.cffs");
      }
      long usedBytes = requests.read(anchor::usedBlocks) * geometry.blockBytes();
      Refusal.refuseIf(usedBytes > Reserves.of(shrunk(sizeBytes)).usableBytes(), Errno.ENOSPC);
      evacuation.retire(wanted.cylinderGroups(), geometry.cylinderGroups());
      changes.replace(old -> old.resized(sizeBytes), () -> vacated.accept(tail));
      return true;
    } finally {
      requests.inspect(() -> maps.fence(null, 0));
    }
  }
}
