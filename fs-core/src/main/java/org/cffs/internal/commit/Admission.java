package org.cffs.internal.commit;

import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.inode.QuotaCharges.Effect;
import org.cffs.internal.inode.QuotaTable;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.request.Requester;
import org.cffs.internal.space.Reservations;

/**
 * Decides whether a change fits in the free space, the quotas and the journal. {@link
 * RequestRunner} acts on the verdict. A request can find out sooner, as when a search finds no free
 * run, but every change that is kept has passed here. It is judged at the end of the request, from
 * what the request did:
 *
 * <ul>
 *   <li>One that added data must fit in what {@code df} shows to its requester, unless it is a
 *       small file that has been put into partly used blocks.
 *   <li>One that added names must fit in the free bytes. It may take whole blocks from half of the
 *       hidden reserve when only fragments are free, so that small files can still be created.
 *   <li>One that deleted something, or takes no more space than before, may borrow all of the
 *       hidden reserve, since the next commit gives that back.
 *   <li>One that only needs more metadata, as a change of owner may, can have half of that reserve.
 *       So can the file system's own work.
 * </ul>
 */
public final class Admission {
  /** What becomes of a change. All but the first are undone. */
  enum Verdict {
    ADMITTED,
    /** No commit can make room for it. */
    REFUSED,
    /** It fits only if unwritten data turns out to need less than was reserved. */
    NEARLY_FULL,
    /** The blocks that it needs may be reserved for others, or freed but not yet committed. */
    SHORT_OF_BLOCKS,
    /** It must wait for the next commit. */
    JOURNAL_FULL;

    /** Whether space is really short, so that freeing deleted files could help. */
    boolean isFull() {
      return this == REFUSED || this == NEARLY_FULL;
    }
  }

  /** Journal blocks kept spare for the anchor, its mirror, and what choosing a place may touch. */
  private static final int JOURNAL_SLACK_BLOCKS = 4;

  /**
   * How many commits are tried on a nearly full disk. One is too few: it places a rewritten file,
   * and only the next frees the space that the file borrowed.
   */
  private static final int COMMITS_WHEN_FULL = 3;

  /** Bounds the retries when other threads keep taking the room that each commit makes. */
  private static final int MAX_COMMITS = 64;

  private final Reservations reservations;
  private final QuotaCharges charges;
  private final QuotaTable quotas;
  private final BlockCache blocks;
  private final Geometry geometry;

  private long freeBytesBefore;
  private long spareBlocksBefore;
  private long journalUseBefore;

  public Admission(
      Reservations reservations,
      QuotaCharges charges,
      QuotaTable quotas,
      BlockCache blocks,
      Geometry geometry) {
    this.reservations = reservations;
    this.charges = charges;
    this.quotas = quotas;
    this.blocks = blocks;
    this.geometry = geometry;
  }

  /** Notes the state before a change. */
  void begin() {
    freeBytesBefore = reservations.freeBytes(Requester.ROOT);
    spareBlocksBefore = reservations.spareBlocks();
    journalUseBefore = journalUse();
  }

  /** Charges the owners and judges the change. It throws EDQUOT if a user has gone too far. */
  Verdict judge(Requester requester) {
    Effect effect = charges.effect();
    quotas.settle(requester == Requester.USER && effect != Effect.REMOVES);
    if (requester == Requester.WRITE_BACK) {
      return Verdict.ADMITTED;
    }
    boolean grew = reservations.freeBytes(Requester.ROOT) < freeBytesBefore;
    boolean adds =
        requester != Requester.SYSTEM
            && (effect == Effect.ADDS_DATA || effect == Effect.ADDS_NAMES);
    if (adds && grew && reservations.freeBytes(requester) < 0) {
      return Verdict.REFUSED;
    }
    long spare = reservations.spareBlocks();
    if (spare < spareBlocksBefore && spare < blocksToLeave(requester, effect, grew)) {
      boolean shownFull = adds && reservations.availableBytes(requester) <= 0;
      return shownFull ? Verdict.NEARLY_FULL : Verdict.SHORT_OF_BLOCKS;
    }
    if (journalUse()
        > Math.max(journalUseBefore, Journal.capacityBlocks(geometry) - JOURNAL_SLACK_BLOCKS)) {
      return journalUseBefore == 0 ? Verdict.REFUSED : Verdict.JOURNAL_FULL;
    }
    return Verdict.ADMITTED;
  }

  /** Whether to commit and retry a change that was undone, given how many commits it has had. */
  boolean isWorthACommit(Verdict verdict, int commits) {
    return switch (verdict) {
      case ADMITTED, REFUSED -> false;
      case JOURNAL_FULL -> true;
      case NEARLY_FULL -> commits < COMMITS_WHEN_FULL && reservations.gainsFromCommit();
      case SHORT_OF_BLOCKS -> commits < MAX_COMMITS && reservations.gainsFromCommit();
    };
  }

  private long blocksToLeave(Requester requester, Effect effect, boolean grew) {
    long halfOfHidden = reservations.withheldBlocks(Requester.ROOT) / 2;
    if (requester == Requester.SYSTEM) {
      return halfOfHidden;
    }
    return switch (effect) {
      case ADDS_DATA -> reservations.withheldBlocks(requester);
      case ADDS_NAMES -> reservations.withheldBlocks(requester) - halfOfHidden;
      case NEITHER -> grew ? halfOfHidden : 0;
      case REMOVES -> 0;
    };
  }

  private long journalUse() {
    return blocks.dirtyBlocks() + reservations.reservedJournalBlocks();
  }
}
