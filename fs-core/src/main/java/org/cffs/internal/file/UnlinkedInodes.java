package org.cffs.internal.file;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import org.cffs.api.FsException;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.OrphanTable;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.RequestLock;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Runner;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Reservations;
import org.slf4j.LoggerFactory;

/**
 * The life of an inode that has no name. While it is retained it stays usable: at first in memory
 * only, and from the next commit on in the external and orphan tables, where a mount after a crash
 * finds it. Once it is released it is freed, in as many requests as that takes.
 */
public final class UnlinkedInodes {
  /** More deleted files than this are being held open, and must leave room for rewriting. */
  private static final int MAX_BRIEF_ORPHANS = 4;

  /** A block of the external table and one of the orphan table. Each may need an extent node. */
  private static final int TABLE_BLOCKS = 2;

  private final Transaction transaction;
  private final Inodes inodes;
  private final OrphanTable orphans;
  private final Contents contents;
  private final AttributeStore attributes;
  private final QuotaCharges charges;
  private final Reservations reservations;
  private final Runner requests;
  private final Health health;
  private final RequestLock lock;
  private final int blockBytes;
  private final Anchor anchor;

  /** The inodes that are in memory only, with the journal blocks reserved for recording each. */
  private final Long2ObjectLinkedOpenHashMap<Long> unrecorded =
      new Long2ObjectLinkedOpenHashMap<>();

  private final LongSet unnamed = new LongOpenHashSet();
  private final LongSet neverNamed = new LongOpenHashSet();

  /** The orphans that have work to do now. */
  private final LongLinkedOpenHashSet due = new LongLinkedOpenHashSet();

  public UnlinkedInodes(
      Transaction transaction,
      Inodes inodes,
      OrphanTable orphans,
      Contents contents,
      AttributeStore attributes,
      QuotaCharges charges,
      Reservations reservations,
      Runner requests,
      Health health,
      RequestLock lock,
      int blockBytes,
      Anchor anchor) {
    this.reservations = reservations;
    this.requests = requests;
    this.health = health;
    this.lock = lock;
    this.blockBytes = blockBytes;
    this.anchor = anchor;
    this.transaction = transaction;
    this.inodes = inodes;
    this.orphans = orphans;
    this.contents = contents;
    this.attributes = attributes;
    this.charges = charges;
  }

  /** Drops references, which is not undone. Returns whether the inode is now due to be freed. */
  public boolean release(long inode, long count) {
    return inodes.release(inode, count) && unnamed.contains(inode) && due.add(inode);
  }

  /** Drops every reference, and returns whether that leaves anything to free. */
  public boolean releaseAll() {
    return requests.read(
        () -> {
          inodes.releaseAll();
          return !unnamed.isEmpty();
        });
  }

  /** Takes a detached inode that has lost its last name. Returns whether it is due to be freed. */
  public boolean abandon(Inode copy) {
    long number = copy.number();
    if (inodes.isLive(copy)) {
      if (unnamed.size() >= MAX_BRIEF_ORPHANS && transaction.requester() == Requester.DELETING) {
        transaction.setRequester(Requester.SYSTEM);
      }
      keepInMemory(copy);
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
    inodes.retain(number);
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
  private void forget(long number) {
    unnamed.remove(number);
    neverNamed.remove(number);
    due.remove(number);
  }

  /** Whether some unlinked inode is only in memory, which no commit may leave so. */
  public boolean hasUnrecorded() {
    return !unrecorded.isEmpty();
  }

  /** Moves one such inode, if there is one, to the external and orphan tables. */
  public void recordOne() {
    if (hasUnrecorded()) {
      Inode inode = inodes.get(unrecorded.firstLongKey());
      Inode copy = inodes.detach(inode);
      vacate(inode);
      orphans.set(copy.number(), true);
      inodes.externalise(copy);
    }
  }

  private void keepInMemory(Inode copy) {
    long number = copy.number();
    int depths =
        anchor.inode(Tables.EXTERNAL).root().depth() + anchor.inode(Tables.ORPHANS).root().depth();
    // The locator's block becomes dirty too.
    Long journalBlocks = TABLE_BLOCKS + depths + 1L;
    inodes.keepInMemory(copy);
    unrecorded.put(number, journalBlocks);
    transaction.onUndo(() -> unrecorded.remove(number));
    reserveTables(journalBlocks, 1);
  }

  private void vacate(Inode inode) {
    long number = inode.number();
    Long journalBlocks = unrecorded.remove(number);
    if (journalBlocks != null) {
      transaction.onUndo(() -> unrecorded.put(number, journalBlocks));
      reserveTables(journalBlocks, -1);
    }
    inodes.vacate(inode);
  }

  private void reserveTables(long journalBlocks, long sign) {
    reservations.reserve(
        sign * TABLE_BLOCKS * blockBytes, sign * 2 * TABLE_BLOCKS, sign * journalBlocks);
  }

  /** Whether some inode is waiting to be freed. */
  public boolean hasDue() {
    return !due.isEmpty();
  }

  /** Frees the inodes that are due, outside a request. */
  public void freeAllDue() {
    while (health.takesChanges()) {
      long number = requests.read(() -> due.isEmpty() ? -1 : due.firstLong());
      if (number < 0) {
        return;
      }
      freeIfPossible(number);
    }
  }

  /** Frees what the orphan table lists, outside a request. */
  public void freeAllRecorded() {
    for (long orphan = nextRecorded(0); orphan >= 0; orphan = nextRecorded(orphan + 1)) {
      freeIfPossible(orphan);
      health.requireNothingLost();
    }
  }

  private long nextRecorded(long from) {
    return requests.read(() -> orphans.next(from));
  }

  /** An inode that cannot be freed now must not fail other work. The next opening tries again. */
  public void freeIfPossible(long number) {
    if (!health.takesChanges()) {
      // It stays due, for after a thaw.
      return;
    }
    try {
      finish(number);
    } catch (FsException e) {
      lock.holding(() -> forget(number));
      if (health.isWritable()) {
        LoggerFactory.getLogger(UnlinkedInodes.class)
            .warn("cannot free deleted inode {} yet: {}", number, e.getMessage());
      }
    }
  }

  /** Frees all that an unlinked or truncated inode is waiting to lose, outside a request. */
  public void finish(long number) {
    boolean done = false;
    while (!done) {
      done = requests.change(Requester.DELETING, () -> freeStep(number));
    }
  }

  /** Does a step of what an orphan is waiting for, and returns whether that was all. */
  private boolean freeStep(long number) {
    Inode inode = inodes.find(number);
    if (inode == null) {
      orphans.set(number, false);
      transaction.afterwards(() -> forget(number));
      return true;
    }
    if (inodes.isLive(inode)) {
      if (inode.isTruncating()) {
        contents.trim(inode);
      }
      orphans.update(inode);
      return !inode.isTruncating();
    }
    Inode copy = inodes.detach(inode);
    vacate(inode);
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
    charges.count(copy, -1);
    inodes.destroy(copy);
    return true;
  }
}
