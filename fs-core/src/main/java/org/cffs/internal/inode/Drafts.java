package org.cffs.internal.inode;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectSortedMap;
import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;
import java.util.List;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Draft.Page;
import org.cffs.internal.request.Counter;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Budget;
import org.jspecify.annotations.Nullable;

/**
 * The cache by file and offset: everything whose allocation is delayed. Adding to it promises the
 * space, and taking from it gives the promise back; charging the owner is the caller's job. A
 * commit is cut only when it is empty.
 */
public final class Drafts {
  /** The blocks that a new extent node can make dirty besides the tree: two quotas, one locator. */
  private static final int NODE_SIDE_EFFECTS = 3;

  /** A run this long can need another node even if nothing else splits it. */
  private static final int BLOCKS_PER_NODE = 64;

  private static final int OVERHEAD_BYTES = 256;

  private final Geometry geometry;
  private final Transaction transaction;
  private final Budget budget;
  private final Long2ObjectLinkedOpenHashMap<Draft> drafts = new Long2ObjectLinkedOpenHashMap<>();
  private final LongLinkedOpenHashSet rearranged = new LongLinkedOpenHashSet();
  private final Counter heldBytes;
  private final Counter pageBytes;

  public Drafts(Geometry geometry, Transaction transaction, Budget budget) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.budget = budget;
    heldBytes = new Counter(transaction);
    pageBytes = new Counter(transaction);
  }

  public @Nullable Draft find(long inode) {
    return drafts.get(inode);
  }

  public boolean isEmpty() {
    return drafts.isEmpty();
  }

  /** The inodes that have drafts, oldest first. */
  public long[] inodes() {
    return drafts.keySet().toLongArray();
  }

  public long heldBytes() {
    return heldBytes.get() + (long) drafts.size() * OVERHEAD_BYTES;
  }

  /** The part of that which belongs to large files. */
  public long pageBytes() {
    return pageBytes.get();
  }

  /** Notes that a directory has lost or been handed a file, so its group may want attention. */
  public void noteRearranged(long directory) {
    rearranged.add(directory);
  }

  public List<Long> takeRearranged() {
    List<Long> taken = List.copyOf(rearranged);
    rearranged.clear();
    return taken;
  }

  private Draft open(long inode) {
    Draft draft = drafts.get(inode);
    if (draft == null) {
      draft = new Draft(inode);
      drafts.put(inode, draft);
      transaction.onUndo(() -> drafts.remove(inode));
    }
    return draft;
  }

  private void closeIfEmpty(Draft draft) {
    if (draft.isEmpty()) {
      budget.promise(0, -draft.nodeBlocks, -draft.nodeJournalBlocks);
      drafts.remove(draft.inode);
      transaction.onUndo(() -> drafts.put(draft.inode, draft));
    }
  }

  /** Sets a small file's content, or with null takes it away. */
  public void setContent(long inode, byte @Nullable [] content) {
    Draft draft = open(inode);
    byte[] old = draft.content;
    draft.content = content;
    transaction.onUndo(() -> draft.content = old);
    countContent(old, -1);
    countContent(content, 1);
    closeIfEmpty(draft);
  }

  private void countContent(byte @Nullable [] content, int sign) {
    if (content != null) {
      long blocks = geometry.blocksFor(content.length);
      int nodes = blocks > Inode.FILE_ROOT_EXTENTS ? 1 : 0;
      budget.promise(
          (long) sign * content.length,
          sign * (blocks + nodes),
          (long) sign * nodes * NODE_SIDE_EFFECTS);
      heldBytes.add((long) sign * content.length);
    }
  }

  /**
   * Sets a page of a large file.
   *
   * @param under the extent under a page that had no draft, if there is one
   */
  public void putPage(Inode inode, long offset, Page page, @Nullable Extent under) {
    Draft draft = open(inode.number());
    Page old = put(draft.pages, offset, page);
    if (old == null) {
      int blockBytes = geometry.blockBytes();
      countBlock(page.promised(), 1);
      pageBytes.add(blockBytes);
      Page previous = draft.pages.get(offset - blockBytes);
      if (under == null || under.unwritten()) {
        boolean continues =
            previous != null && (under == null ? previous.promised() : under.logical() < offset);
        promiseNode(draft, inode, offset / blockBytes, continues);
      }
    }
  }

  public Page removePage(Draft draft, long offset) {
    Page page = remove(draft.pages, offset);
    countBlock(page.promised(), -1);
    pageBytes.add(-geometry.blockBytes());
    closeIfEmpty(draft);
    return page;
  }

  void putBlock(Inode inode, CachedBlock block) {
    Draft draft = open(inode.number());
    put(draft.blocks, block.index(), block);
    countBlock(true, 1);
    promiseNode(draft, inode, block.index(), draft.blocks.containsKey(block.index() - 1));
  }

  void removeBlock(Draft draft, long index) {
    remove(draft.blocks, index);
    countBlock(true, -1);
    closeIfEmpty(draft);
  }

  private void countBlock(boolean promised, int sign) {
    long bytes = (long) sign * geometry.blockBytes();
    heldBytes.add(bytes);
    if (promised) {
      budget.promise(bytes, sign, 0);
    }
  }

  private void promiseNode(Draft draft, Inode inode, long index, boolean continuesRun) {
    if (continuesRun && index % BLOCKS_PER_NODE != 0) {
      return;
    }
    int journalBlocks = inode.root().depth() + (draft.nodeBlocks == 0 ? NODE_SIDE_EFFECTS : 0);
    // One split can go all the way up, but the next ones then cannot.
    int nodes = draft.nodeBlocks == 0 ? inode.root().depth() + 1 : 1;
    budget.promise(0, nodes, journalBlocks);
    draft.nodeBlocks += nodes;
    draft.nodeJournalBlocks += journalBlocks;
    transaction.onUndo(
        () -> {
          draft.nodeBlocks -= nodes;
          draft.nodeJournalBlocks -= journalBlocks;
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
