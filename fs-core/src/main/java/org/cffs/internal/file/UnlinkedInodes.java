package org.cffs.internal.file;

import it.unimi.dsi.fastutil.longs.Long2LongLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.cffs.api.DiskException;
import org.cffs.api.FsException;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.DelayedWrites;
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
 * The life of an inode that has no name.
 *
 * <ol>
 *   <li>While it is retained it stays usable, at first in memory only.
 *   <li>A commit records it in the external and orphan tables, where a mount after a crash finds
 *       it. If the disk is full, the commit suspends it instead: see {@link SuspendedInodes}.
 *   <li>Once it is released it is due, and is freed in as many requests as that takes. All but the
 *       first few run in the background, if the file system has background threads.
 * </ol>
 */
public final class UnlinkedInodes {
  /** How many requests a call spends on freeing before it leaves the rest to the background. */
  private static final int FOREGROUND_STEPS = 2;

  /** How many requests opening spends on freeing. It may find many small orphans. */
  private static final int OPENING_STEPS = 16;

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

  private final Anchor anchor;
  private final DelayedWrites delayed;
  private final SuspendedInodes suspended;
  private final boolean background;

  /** The inodes that are in memory only, with the journal blocks reserved for recording each. */
  private final Long2ObjectLinkedOpenHashMap<Long> unrecorded =
      new Long2ObjectLinkedOpenHashMap<>();

  private final LongSet unnamed = new LongOpenHashSet();
  private final LongSet neverNamed = new LongOpenHashSet();

  /** The inodes that are due, with the bytes that each still holds. */
  private final Long2LongLinkedOpenHashMap due = new Long2LongLinkedOpenHashMap();

  private long dueBytes;

  /** The threads that are inside a step of freeing. */
  private final Set<Thread> freeing = ConcurrentHashMap.newKeySet();

  /** Where to go on looking in the orphan table for what an earlier mount left, or -1. */
  private long nextLeftOver = -1;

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
      Anchor anchor,
      DelayedWrites delayed,
      SuspendedInodes suspended,
      boolean background) {
    this.delayed = delayed;
    this.suspended = suspended;
    this.background = background;
    this.reservations = reservations;
    this.requests = requests;
    this.health = health;
    this.lock = lock;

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
    boolean isDue = inodes.release(inode, count) && unnamed.contains(inode);
    if (isDue) {
      setDue(inode, 0);
    }
    return isDue;
  }

  /** Drops every reference, and returns whether that leaves anything to free. */
  public boolean releaseAll() {
    return requests.read(
        () -> {
          inodes.releaseAll();
          unnamed.forEach(number -> due.putIfAbsent(number, 0));
          return hasDue();
        });
  }

  /** Takes a detached inode that has lost its last name. Returns whether it is due to be freed. */
  public boolean abandon(Inode copy) {
    long number = copy.number();
    if (inodes.isLive(copy)) {

      keepInMemory(copy);
      transaction.afterwards(() -> unnamed.add(number));
      return false;
    }
    if (free(copy)) {
      return false;
    }
    keep(copy);
    transaction.afterwards(() -> setDue(number, copy.allocatedBytes()));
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

  /** Prepares an inode without a name to be linked. Returns false if it has had a name before. */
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
    dueBytes -= due.remove(number);
  }

  private void setDue(long number, long bytes) {
    dueBytes += bytes - due.put(number, bytes);
  }

  /** Whether some unlinked inode is only in memory. A commit must first record or suspend it. */
  public boolean hasUnrecorded() {
    return !unrecorded.isEmpty();
  }

  /**
   * For a commit, takes each such inode to the tables or suspends it. One that could be suspended
   * once its data is placed is left for the next round.
   */
  public void recordAll() {
    for (long number : unrecorded.keySet().toLongArray()) {
      boolean full = reservations.isOutOfBlocks(Requester.ROOT);
      if (!full || !Boolean.TRUE.equals(requests.attempt(Requester.ROOT, () -> suspend(number)))) {
        requests.perform(Requester.WRITE_BACK, () -> record(number));
      }
    }
  }

  private void record(long number) {
    if (unrecorded.containsKey(number)) {
      orphans.set(number, true);
      inodes.externalise(takeOut(inodes.get(number)));
    }
  }

  /** Returns false if the inode must be recorded instead. */
  private boolean suspend(long number) {
    if (!unrecorded.containsKey(number) || delayed.find(number) != null) {
      return true;
    }
    Inode inode = inodes.get(number);
    if (!suspended.fits(inode)) {
      return false;
    }
    suspended.suspend(
        takeOut(inode), atEnd -> requests.perform(Requester.ROOT, () -> resume(number)));
    return true;
  }

  private void resume(long number) {
    if (suspended.has(number)) {
      keepInMemory(suspended.resume(number));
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

  /** Empties the place of an inode, and returns it detached. */
  private Inode takeOut(Inode inode) {
    long number = inode.number();
    Inode copy = inodes.detach(inode);
    Long journalBlocks = unrecorded.remove(number);
    if (journalBlocks != null) {
      transaction.onUndo(() -> unrecorded.put(number, journalBlocks));
      reserveTables(journalBlocks, -1);
    }
    inodes.vacate(inode);
    return copy;
  }

  private void reserveTables(long journalBlocks, long sign) {
    reservations.reserve(0, sign * 2 * TABLE_BLOCKS, sign * journalBlocks);
  }

  /** Whether there is anything to free. It needs the lock. */
  public boolean hasDue() {
    return (!due.isEmpty() || nextLeftOver >= 0) && health.takesChanges();
  }

  /**
   * Whether there are deleted files to free for a request that lacks space. False inside a step of
   * freeing, which would otherwise recurse.
   */
  public boolean canFreeMore() {
    return hasDue() && !freeing.contains(Thread.currentThread());
  }

  /** The space that is about to be freed. It needs the lock. */
  public long dueBytes() {
    return dueBytes;
  }

  /** Starts to free what the orphan table lists, on opening. */
  public void freeLeftOvers() {
    lock.holding(() -> nextLeftOver = 0);
    freeSome(OPENING_STEPS);
  }

  /** Frees all that has no name and no reference, on closing. */
  public void freeAll() {
    lock.holding(() -> nextLeftOver = 0);
    freeSome(Long.MAX_VALUE);
  }

  private void freeSome(long steps) {
    for (long step = 0; (step < steps || !background) && requests.read(this::hasDue); step++) {
      freeNextStep();
      health.requireNothingLost();
    }
  }

  /** Runs one request's worth of the freeing that is waiting. */
  public void freeNextStep() {
    long number = -1;
    try {
      number = requests.read(this::nextDue);
    } catch (DiskException e) {
      lock.holding(() -> nextLeftOver = -1);
      LoggerFactory.getLogger(UnlinkedInodes.class)
          .warn("cannot look for deleted inodes: {}", e.getMessage());
    }
    if (number >= 0) {
      tryStep(number);
    }
  }

  /**
   * The next inode to free, or -1. Orphans of an earlier mount come first, since {@link #dueBytes}
   * includes each only after its first step.
   */
  private long nextDue() {
    long leftOver = nextLeftOver < 0 ? -1 : orphans.next(nextLeftOver);
    nextLeftOver = leftOver < 0 ? -1 : leftOver + 1;
    return leftOver >= 0 || due.isEmpty() ? leftOver : due.firstLongKey();
  }

  /** Frees an inode that has just become due, or at least starts to. */
  public void startFreeing(long number) {
    boolean done = false;
    for (int step = 0; !done && (step < FOREGROUND_STEPS || !background); step++) {
      done = tryStep(number);
    }
  }

  /**
   * Does one step of freeing, and returns whether to stop. A failure is only logged, since it must
   * not fail other work; the next opening tries again.
   */
  private boolean tryStep(long number) {
    if (!health.takesChanges()) {
      // It stays due, for after a thaw.
      return true;
    }
    freeing.add(Thread.currentThread());
    try {
      return requests.change(Requester.ROOT, () -> freeStep(number));
    } catch (FsException e) {
      if (health.takesChanges()) {
        lock.holding(() -> forget(number));
        LoggerFactory.getLogger(UnlinkedInodes.class)
            .warn("cannot free deleted inode {} yet: {}", number, e.getMessage());
      }
      return true;
    } finally {
      freeing.remove(Thread.currentThread());
    }
  }

  /** Finishes freeing an unlinked or truncated inode. Call it outside any request. */
  public void finish(long number) {
    boolean done = false;
    while (!done) {
      done = requests.change(Requester.ROOT, () -> freeStep(number));
    }
  }

  /**
   * Does one step of freeing an unlinked or truncated inode, and returns whether it was the last.
   */
  private boolean freeStep(long number) {
    resume(number);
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
      boolean done = !inode.isTruncating();
      transaction.afterwards(done ? () -> dueBytes -= due.remove(number) : () -> setDue(number, 0));
      return done;
    }
    Inode copy = takeOut(inode);
    if (!free(copy)) {
      keep(copy);
      transaction.afterwards(() -> setDue(number, copy.allocatedBytes()));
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
