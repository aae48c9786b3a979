package org.cffs.internal.inode;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectSortedMap;
import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;
import java.util.List;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.DelayedData.Page;
import org.cffs.internal.request.Counter;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Reservations;
import org.jspecify.annotations.Nullable;

/**
 * The cache by file and offset: everything whose allocation is delayed. Adding to it reserves the
 * space, and taking from it cancels the reservation; charging the owner is the caller's job. A
 * commit takes its snapshot only once write-back has emptied it.
 */
public final class DelayedWrites {
  /**
   * The blocks that a new extent node can make dirty besides the tree: those with the user's quota,
   * the group's quota and the locator entry.
   */
  private static final int NODE_SIDE_EFFECTS = 3;

  /** One more extent node is reserved for each this many blocks of a run, in case it is split. */
  private static final int BLOCKS_PER_NODE = 64;

  private static final int OVERHEAD_BYTES = 256;

  private final Geometry geometry;
  private final Transaction transaction;
  private final Reservations reservations;
  private final Long2ObjectLinkedOpenHashMap<DelayedData> delayed =
      new Long2ObjectLinkedOpenHashMap<>();
  private final LongLinkedOpenHashSet rearranged = new LongLinkedOpenHashSet();
  private final Counter heldBytes;
  private final Counter pageBytes;

  public DelayedWrites(Geometry geometry, Transaction transaction, Reservations reservations) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.reservations = reservations;
    heldBytes = new Counter(transaction);
    pageBytes = new Counter(transaction);
  }

  public @Nullable DelayedData find(long inode) {
    return delayed.get(inode);
  }

  public boolean isEmpty() {
    return delayed.isEmpty();
  }

  /** The inodes that have delayed data, oldest first. */
  public long[] inodes() {
    return delayed.keySet().toLongArray();
  }

  public long heldBytes() {
    return heldBytes.get() + (long) delayed.size() * OVERHEAD_BYTES;
  }

  /** The part of that which belongs to large files. */
  public long pageBytes() {
    return pageBytes.get();
  }

  /** Notes that a directory has lost a name or gained one by a rename, so it may need tidying. */
  public void noteRearranged(long directory) {
    rearranged.add(directory);
  }

  public List<Long> takeRearranged() {
    List<Long> taken = List.copyOf(rearranged);
    rearranged.clear();
    return taken;
  }

  private DelayedData open(long inode) {
    DelayedData pending = delayed.get(inode);
    if (pending == null) {
      pending = new DelayedData(inode);
      delayed.put(inode, pending);
      transaction.onUndo(() -> delayed.remove(inode));
    }
    return pending;
  }

  private void closeIfEmpty(DelayedData pending) {
    if (pending.isEmpty()) {
      reservations.reserve(0, -pending.nodeBlocks, -pending.nodeJournalBlocks);
      delayed.remove(pending.inode);
      transaction.onUndo(() -> delayed.put(pending.inode, pending));
    }
  }

  /** Sets a small file's content, or with null takes it away. */
  public void setContent(long inode, byte @Nullable [] content) {
    DelayedData pending = open(inode);
    byte[] old = pending.content;
    pending.content = content;
    transaction.onUndo(() -> pending.content = old);
    countContent(old, -1);
    countContent(content, 1);
    closeIfEmpty(pending);
  }

  private void countContent(byte @Nullable [] content, int sign) {
    if (content != null) {
      long blocks = geometry.blocksFor(content.length);
      int nodes = blocks > Inode.FILE_ROOT_EXTENTS ? 1 : 0;
      reservations.reserve(
          (long) sign * content.length,
          sign * (blocks + nodes),
          (long) sign * nodes * NODE_SIDE_EFFECTS);
      heldBytes.add((long) sign * content.length);
    }
  }

  /**
   * Sets a page of a large file.
   *
   * @param under the extent under a page that was not delayed before, if there is one
   */
  public void putPage(Inode inode, long offset, Page page, @Nullable Extent under) {
    DelayedData pending = open(inode.number());
    Page old = put(pending.pages, offset, page);
    if (old == null) {
      int blockBytes = geometry.blockBytes();
      countBlock(page.reserved(), 1);
      pageBytes.add(blockBytes);
      Page previous = pending.pages.get(offset - blockBytes);
      if (under == null || under.unwritten()) {
        boolean continues =
            previous != null && (under == null ? previous.reserved() : under.logical() < offset);
        reserveNode(pending, inode, offset / blockBytes, continues);
      }
    }
  }

  public Page removePage(DelayedData pending, long offset) {
    Page page = remove(pending.pages, offset);
    countBlock(page.reserved(), -1);
    pageBytes.add(-geometry.blockBytes());
    closeIfEmpty(pending);
    return page;
  }

  void putBlock(Inode inode, CachedBlock block) {
    DelayedData pending = open(inode.number());
    put(pending.blocks, block.index(), block);
    countBlock(true, 1);
    reserveNode(pending, inode, block.index(), pending.blocks.containsKey(block.index() - 1));
  }

  void removeBlock(DelayedData pending, long index) {
    remove(pending.blocks, index);
    countBlock(true, -1);
    closeIfEmpty(pending);
  }

  private void countBlock(boolean reserved, int sign) {
    long bytes = (long) sign * geometry.blockBytes();
    heldBytes.add(bytes);
    if (reserved) {
      reservations.reserve(bytes, sign, 0);
    }
  }

  private void reserveNode(DelayedData pending, Inode inode, long index, boolean continuesRun) {
    if (continuesRun && index % BLOCKS_PER_NODE != 0) {
      return;
    }
    int journalBlocks = inode.root().depth() + (pending.nodeBlocks == 0 ? NODE_SIDE_EFFECTS : 0);
    // The first split may need a node at every level. It leaves room, so later ones need one.
    int nodes = pending.nodeBlocks == 0 ? inode.root().depth() + 1 : 1;
    reservations.reserve(0, nodes, journalBlocks);
    pending.nodeBlocks += nodes;
    pending.nodeJournalBlocks += journalBlocks;
    transaction.onUndo(
        () -> {
          pending.nodeBlocks -= nodes;
          pending.nodeJournalBlocks -= journalBlocks;
        });
  }

  private <V> @Nullable V put(Long2ObjectSortedMap<V> map, long key, V value) {
    V old = map.put(key, value);
    transaction.onUndo(old == null ? () -> map.remove(key) : () -> map.put(key, old));
    return old;
  }

  private <V> V remove(Long2ObjectSortedMap<V> map, long key) {
    V old = map.remove(key);
    transaction.onUndo(() -> map.put(key, old));
    return old;
  }
}
