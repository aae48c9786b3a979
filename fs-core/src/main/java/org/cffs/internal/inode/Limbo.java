package org.cffs.internal.inode;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Budget;
import org.jspecify.annotations.Nullable;

/**
 * Unlinked inodes that are still retained, in memory only. Most are released at once. The others
 * must move to the external and orphan tables before a commit, and are promised the room for that.
 */
public final class Limbo {
  /** A block of each table. Each may need an extent node too. */
  private static final int TABLE_BLOCKS = 2;

  private record Waiting(Inode inode, long journalBlocks) {}

  private final int blockBytes;
  private final Transaction transaction;
  private final BlockCache blocks;
  private final Budget budget;
  private final Long2ObjectLinkedOpenHashMap<Waiting> waiting =
      new Long2ObjectLinkedOpenHashMap<>();

  public Limbo(Geometry geometry, Transaction transaction, BlockCache blocks, Budget budget) {
    this.transaction = transaction;
    this.blocks = blocks;
    this.budget = budget;
    blockBytes = geometry.blockBytes();
  }

  /** Takes a detached inode. */
  public void add(Inode copy) {
    long number = copy.number();
    Anchor anchor = blocks.anchor();
    int depths =
        anchor.inode(Tables.EXTERNAL).root().depth() + anchor.inode(Tables.ORPHANS).root().depth();
    // The locator's block becomes dirty too.
    Waiting added =
        new Waiting(new Inode(blocks.adopt(copy.block()), 0), TABLE_BLOCKS + depths + 1);
    waiting.put(number, added);
    transaction.onUndo(() -> waiting.remove(number));
    promise(added, 1);
  }

  @Nullable Inode find(long number) {
    Waiting found = waiting.isEmpty() ? null : waiting.get(number);
    return found == null ? null : found.inode;
  }

  /** Returns whether the inode was here. */
  boolean remove(long number) {
    Waiting removed = waiting.remove(number);
    if (removed != null) {
      transaction.onUndo(() -> waiting.put(number, removed));
      promise(removed, -1);
    }
    return removed != null;
  }

  private void promise(Waiting one, long sign) {
    budget.promise(
        sign * TABLE_BLOCKS * blockBytes, sign * 2 * TABLE_BLOCKS, sign * one.journalBlocks);
  }

  /** The number of any inode here, or -1. */
  public long any() {
    return waiting.isEmpty() ? -1 : waiting.firstLongKey();
  }
}
