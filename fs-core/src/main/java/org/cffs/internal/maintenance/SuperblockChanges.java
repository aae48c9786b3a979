package org.cffs.internal.maintenance;

import java.util.function.UnaryOperator;
import org.cffs.internal.commit.Committer;
import org.cffs.internal.commit.Freezer;
import org.cffs.internal.commit.SuperblockWriter;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.RequestLock;
import org.cffs.internal.space.FreeMaps;
import org.cffs.internal.space.Reservations;

/**
 * Switches an open file system to a changed superblock, at a moment when it is frozen and clean.
 */
public final class SuperblockChanges {
  private final Superblock superblock;
  private final SuperblockWriter superblocks;
  private final RequestLock lock;
  private final Committer committer;
  private final Freezer freezer;
  private final FreeMaps maps;
  private final Reservations reservations;

  public SuperblockChanges(
      Superblock superblock,
      SuperblockWriter superblocks,
      RequestLock lock,
      Committer committer,
      Freezer freezer,
      FreeMaps maps,
      Reservations reservations) {
    this.superblock = superblock;
    this.superblocks = superblocks;
    this.lock = lock;
    this.committer = committer;
    this.freezer = freezer;
    this.maps = maps;
    this.reservations = reservations;
  }

  boolean hasErrors() {
    return superblocks.isMarked(Superblock.ERRORS);
  }

  void requireThawed() {
    freezer.requireThawed();
  }

  void commit() {
    committer.commit();
  }

  /** Replaces the superblock with an edited one, whose values the caller has checked. */
  void replace(UnaryOperator<Superblock> edit) {
    replace(edit, () -> {});
  }

  /** Replaces the superblock, running {@code first} just before, with the disk marked as in use. */
  void replace(UnaryOperator<Superblock> edit, Runnable first) {

    switchOver(
        () -> {
          superblocks.markDurably(Superblock.IN_USE, true);
          first.run();
          superblocks.replace(edit.apply(superblock));
        });
  }

  /** Runs, with the turn to write, work that replaces the superblock. */
  void switchOver(Runnable work) {
    freezer.whileFrozen(
        () -> {
          committer.writeExclusively(work);
          lock.holding(
              () -> {
                maps.forgetSearches();
                reservations.measure();
              });
        });
  }
}
