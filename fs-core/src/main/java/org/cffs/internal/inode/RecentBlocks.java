package org.cffs.internal.inode;

import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.inode.Extents.Tree;
import org.jspecify.annotations.Nullable;

/**
 * The blocks of directories and tables that were found last, by file and number. Requests in a row
 * use the same few, and this spares each the search of an extent tree.
 */
final class RecentBlocks {
  private static final int SLOTS = 64;

  private record Found(long owner, int generation, long index, CachedBlock block) {}

  private final @Nullable Found[] slots = new Found[SLOTS];

  private static int slot(long owner, long index) {
    return (int) (owner * 13 + index) & (SLOTS - 1);
  }

  /** Null unless the block was found lately and is still cached. */
  @Nullable CachedBlock get(Tree tree, long index) {
    Found found = slots[slot(tree.owner(), index)];
    boolean matches =
        found != null
            && found.owner == tree.owner()
            && found.index == index
            && found.generation == tree.generation();
    return found != null && matches && found.block.size() > 0 ? found.block : null;
  }

  void put(Tree tree, long index, CachedBlock block) {
    slots[slot(tree.owner(), index)] = new Found(tree.owner(), tree.generation(), index, block);
  }

  /** Must be called whenever a block leaves its file, also by the undoing of a request. */
  void forget(long owner, long index) {
    slots[slot(owner, index)] = null;
  }
}
