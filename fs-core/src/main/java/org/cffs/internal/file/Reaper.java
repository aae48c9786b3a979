package org.cffs.internal.file;

import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.Ledger;
import org.cffs.internal.inode.Limbo;
import org.cffs.internal.inode.OrphanTable;
import org.cffs.internal.inode.References;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Transaction;

/** Keeps inodes that have no name for as long as they are retained, and then frees them. */
public final class Reaper {
  /** More deleted files than this are being held open, and must leave room for rewriting. */
  private static final int MAX_BRIEF_ORPHANS = 4;

  private final Transaction transaction;
  private final Inodes inodes;
  private final OrphanTable orphans;
  private final Contents contents;
  private final AttributeStore attributes;
  private final Ledger ledger;
  private final Limbo limbo;
  private final References references = new References();
  private final LongSet unnamed = new LongOpenHashSet();
  private final LongSet neverNamed = new LongOpenHashSet();

  /** The orphans that have work to do now. */
  private final LongLinkedOpenHashSet due = new LongLinkedOpenHashSet();

  public Reaper(
      Transaction transaction,
      Inodes inodes,
      OrphanTable orphans,
      Contents contents,
      AttributeStore attributes,
      Ledger ledger,
      Limbo limbo) {
    this.limbo = limbo;
    this.transaction = transaction;
    this.inodes = inodes;
    this.orphans = orphans;
    this.contents = contents;
    this.attributes = attributes;
    this.ledger = ledger;
  }

  /** Whether callers may still use the inode: one that is being freed counts as gone. */
  public boolean isLive(Inode inode) {
    return inode.names() > 0 || references.isRetained(inode.number());
  }

  public void retain(long inode) {
    transaction.afterwards(() -> references.retain(inode));
  }

  /** Drops references, which is not undone. Returns whether the inode is now due to be freed. */
  public boolean release(long inode, long count) {
    return references.release(inode, count) && unnamed.contains(inode) && due.add(inode);
  }

  public void releaseAll() {
    references.clear();
  }

  /** Takes a detached inode that has lost its last name. Returns whether it is due to be freed. */
  public boolean abandon(Inode copy) {
    long number = copy.number();
    if (references.isRetained(number)) {
      if (unnamed.size() >= MAX_BRIEF_ORPHANS && transaction.claim() == Claim.DELETING) {
        transaction.setClaim(Claim.HIDDEN);
      }
      limbo.add(copy);
      transaction.afterwards(() -> unnamed.add(number));
      return false;
    }
    if (free(copy)) {
      return false;
    }
    keep(copy);
    transaction.afterwards(() -> due.add(number));
    return true;
  }

  /** Takes a new detached inode that may be given a name later, and retains it. */
  public Inode keepUntilNamed(Inode copy) {
    long number = copy.number();
    retain(number);
    transaction.afterwards(() -> neverNamed.add(number));
    return keep(copy);
  }

  private Inode keep(Inode copy) {
    long number = copy.number();
    orphans.set(number, true);
    transaction.afterwards(() -> unnamed.add(number));
    return inodes.externalise(copy);
  }

  /** Lets an inode without a name be given one, unless it has had one before. */
  public boolean adopt(Inode inode) {
    long number = inode.number();
    if (!neverNamed.contains(number)) {
      return false;
    }
    orphans.set(number, inode.isTruncating());
    transaction.afterwards(() -> forget(number));
    return true;
  }

  /** Stops tracking an inode. If it has not been freed, it stays in the orphan table. */
  public void forget(long number) {
    unnamed.remove(number);
    neverNamed.remove(number);
    due.remove(number);
  }

  /** Whether some unlinked inode is only in memory, which no commit may leave so. */
  public boolean hasUnrecorded() {
    return limbo.any() >= 0;
  }

  /** Moves one such inode, if there is one, to the external and orphan tables. */
  public void recordOne() {
    if (hasUnrecorded()) {
      Inode inode = inodes.get(limbo.any());
      Inode copy = inodes.detach(inode);
      inodes.vacate(inode);
      orphans.set(copy.number(), true);
      inodes.externalise(copy);
    }
  }

  public boolean hasOrphans() {
    return !unnamed.isEmpty();
  }

  /** An inode that is due to be freed, or -1. */
  public long anyDue() {
    return due.isEmpty() ? -1 : due.firstLong();
  }

  /** Does a step of what an orphan is waiting for, and returns whether that was all. */
  public boolean reap(long number) {
    Inode inode = inodes.find(number);
    if (inode == null) {
      orphans.set(number, false);
      transaction.afterwards(() -> forget(number));
      return true;
    }
    if (isLive(inode)) {
      if (inode.isTruncating()) {
        contents.trim(inode);
      }
      orphans.update(inode);
      return !inode.isTruncating();
    }
    Inode copy = inodes.detach(inode);
    inodes.vacate(inode);
    if (!free(copy)) {
      keep(copy);
      return false;
    }
    transaction.afterwards(() -> forget(number));
    return true;
  }

  private boolean free(Inode copy) {
    if (!contents.discard(copy)) {
      return false;
    }
    attributes.discard(copy);
    orphans.set(copy.number(), false);
    ledger.count(copy, -1);
    inodes.destroy(copy);
    return true;
  }
}
