package org.cffs.internal.calls;

import org.cffs.api.DiskException;
import org.cffs.api.Volume;
import org.cffs.internal.commit.Committer;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.commit.SuperblockWriter;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Features;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Requester;
import org.cffs.internal.space.Reservations;
import org.cffs.internal.space.Reserves;
import org.cffs.internal.tidy.TidyScheduler;

/** The calls on the file system as a whole. */
public final class VolumeCalls {

  /** About what an empty file with a short name takes, in its directory and the locator. */
  private static final int EMPTY_FILE_BYTES = 272;

  private final Superblock superblock;
  private final SuperblockWriter superblocks;
  private final Features features;
  private final Health health;
  private final Inodes inodes;
  private final Reservations reservations;
  private final UnlinkedInodes unlinked;
  private final RequestRunner requests;
  private final Committer committer;
  private final TidyScheduler tidying;

  public VolumeCalls(
      Superblock superblock,
      SuperblockWriter superblocks,
      Features features,
      Health health,
      Inodes inodes,
      Reservations reservations,
      UnlinkedInodes unlinked,
      RequestRunner requests,
      Committer committer,
      TidyScheduler tidying) {
    this.superblock = superblock;
    this.superblocks = superblocks;
    this.features = features;
    this.health = health;
    this.inodes = inodes;
    this.reservations = reservations;
    this.unlinked = unlinked;
    this.requests = requests;
    this.committer = committer;
    this.tidying = tidying;
  }

  Volume describe() {
    returnBorrowedBlocks();

    boolean failed = health.hasFailed() || superblocks.isMarked(Superblock.ERRORS);
    return requests.read(
        () ->
            describe(
                superblock.with(features.used()),
                reservations.usableBytes()
                    - reservations.availableBytes(Requester.ROOT)
                    - unlinked.dueBytes(),
                inodes.count(),
                !health.isWritable() || health.isFrozen(Health.Freeze.REFUSE),
                failed));
  }

  void sync() {
    health.requireOpen();
    committer.sync();
    tidying.synced();
  }

  void shutDown() {
    health.requireOpen();
    committer.exclusively(health::shutDown);
  }

  /**
   * On a full disk, rewritten files borrow from the hidden reserve until a commit moves them back.
   * Commit first, or {@code df} would not show the space that the next deletion frees.
   */
  private void returnBorrowedBlocks() {
    if (health.takesChanges()
        && requests.read(
            () ->
                reservations.availableBytes(Requester.ROOT) < 0
                    && reservations.gainsFromCommit())) {
      try {
        committer.commit();
      } catch (DiskException expected) {
        // The description says that the file system has failed.
      }
    }
  }

  /** Describes a file system that has this much in use. */
  public static Volume describe(
      Superblock superblock, long usedBytes, long files, boolean readOnly, boolean failed) {
    Geometry geometry = superblock.geometry();
    Reserves reserves = Reserves.of(superblock);
    long freeBytes = Math.max(0, reserves.usableBytes() - usedBytes);
    return new Volume(
        superblock.label(),
        superblock.uuid(),
        Superblock.FORMAT_VERSION,
        superblock.features(),
        geometry.sizeBytes(),
        geometry.blockBytes(),
        geometry.fragmentBytes(),
        geometry.groupBytes(),
        geometry.cylinderGroupBytes(),
        geometry.journalBytes(),
        reserves.usableBytes(),
        freeBytes,
        Math.max(0, freeBytes - reserves.rootBytes()),
        files,
        freeBytes / EMPTY_FILE_BYTES,
        readOnly,
        failed);
  }
}
