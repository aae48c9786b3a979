package org.cffs.internal.inode;

import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.cache.ReadKind;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Extents.Tree;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.jspecify.annotations.Nullable;

/**
 * Directories and tables as sparse files of metadata blocks. A new block has no address until
 * write-back, so one that is emptied before then never reaches the disk.
 */
public final class BlockFiles {
  /** How much of a file's extent a miss reads along with the block. */
  private static final long READ_ALONG_BYTES = 64 << 10;

  private final Geometry geometry;
  private final int blockBytes;
  private final Transaction transaction;
  private final BlockCache blocks;
  private final Allocator allocator;
  private final Extents extents;
  private final DelayedWrites delayed;
  private final QuotaCharges charges;
  private final RecentBlocks recent = new RecentBlocks();
  private Consumer<Inode> remapped = directory -> {};

  public BlockFiles(
      Geometry geometry,
      Transaction transaction,
      BlockCache blocks,
      Allocator allocator,
      Extents extents,
      DelayedWrites delayed,
      QuotaCharges charges) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.blocks = blocks;
    this.allocator = allocator;
    this.extents = extents;
    this.delayed = delayed;
    this.charges = charges;
    blockBytes = geometry.blockBytes();
  }

  /** Sets the listener that is called when a directory's extents change. */
  void onDirectoryRemapped(Consumer<Inode> listener) {
    remapped = listener;
  }

  public @Nullable CachedBlock find(Inode file, long index) {
    return find(Tree.of(file), index);
  }

  @Nullable CachedBlock find(Tree tree, long index) {
    CachedBlock block = recent.get(tree, index);
    if (block == null) {
      block = search(tree, index);
      if (block != null) {
        recent.put(tree, index, block);
      }
    }
    return block;
  }

  private @Nullable CachedBlock search(Tree tree, long index) {
    DelayedData pending = delayed.find(tree.owner());
    CachedBlock unplaced = pending == null ? null : pending.blocks.get(index);
    if (unplaced != null) {
      return unplaced;
    }
    long offset = index * blockBytes;
    Extent extent = extents.from(tree, offset);
    if (extent == null || extent.logical() > offset) {
      return null;
    }
    long address = extent.addressOf(offset);
    DamageException.require(geometry.holdsBlock(address), "a metadata block is misaligned");
    BlockId id = BlockId.inFile(geometry, tree.owner(), tree.generation(), index);
    ReadKind access = id.kind() == BlockKind.DIRECTORY ? ReadKind.DIRECTORY : ReadKind.ALONE;
    return blocks.get(
        address, id, access, Math.min(READ_ALONG_BYTES, extent.end() - offset) - blockBytes);
  }

  /** The first block from one number up to another. */
  public @Nullable CachedBlock next(Inode file, long from, long to) {
    long index = to;
    Extent extent = extents.from(file, from * blockBytes);
    if (extent != null) {
      index = Math.min(index, Math.max(from, extent.logical() / blockBytes));
    }
    DelayedData pending = delayed.find(file.number());
    if (pending != null && from < index) {
      var unplaced = pending.blocks.keySet().iterator(from - 1);
      index = unplaced.hasNext() ? Math.min(index, unplaced.nextLong()) : index;
    }
    return index < to ? find(file, index) : null;
  }

  /** The number of a directory's last block of entries, or -1. */
  public long lastEntryBlock(Inode directory) {
    Extent extent = extents.before(directory, Bucket.FIRST_INDEX * blockBytes);
    long last = extent == null ? -1 : extent.end() / blockBytes - 1;
    DelayedData pending = delayed.find(directory.number());
    if (pending != null) {
      var unplaced = pending.blocks.keySet().iterator(Bucket.FIRST_INDEX - 1);
      last = unplaced.hasPrevious() ? Math.max(last, unplaced.previousLong()) : last;
    }
    return last;
  }

  /** The block, made blank if it was a hole. The caller must put a record in it, or drop it. */
  public CachedBlock findOrCreate(Inode file, long index) {
    CachedBlock block = find(file, index);
    if (block == null) {
      BlockId id = BlockId.inFile(geometry, file.number(), file.generation(), index);
      block = blocks.adopt(Block.blank(blockBytes, id));
      delayed.putBlock(file, block);
      charges.charge(file, blockBytes);
      long owner = file.number();
      transaction.onUndo(() -> recent.forget(owner, index));
    }
    return block;
  }

  public void dropIfEmpty(Inode file, Block block) {
    if (block.count() == 0) {
      drop(file, (CachedBlock) block);
    }
  }

  public void drop(Inode file, CachedBlock block) {
    recent.forget(file.number(), block.index());
    if (block.isPlaced()) {
      unmap(file, block);
    } else {
      delayed.removeBlock(Objects.requireNonNull(delayed.find(file.number())), block.index());
    }
    blocks.discard(block);
    charges.charge(file, -blockBytes);
  }

  /** Frees a block's place and makes it delayed again, so that it can be placed elsewhere. */
  public void redirty(Inode file, CachedBlock block) {
    unmap(file, block);
    blocks.displace(block);
    delayed.putBlock(file, block);
  }

  private void unmap(Inode file, CachedBlock block) {
    extents.remove(file, new Extent(block.index() * blockBytes, block.place(), blockBytes, false));
    allocator.free(block.place(), blockBytes);
    announce(file);
  }

  /** Puts delayed blocks side by side, in space that the caller has taken. */
  public void place(Inode file, List<CachedBlock> placed, long address) {
    long at = address;
    for (CachedBlock block : placed) {
      delayed.removeBlock(Objects.requireNonNull(delayed.find(file.number())), block.index());
      blocks.place(block, at);
      extents.insert(file, new Extent(block.index() * blockBytes, at, blockBytes, false));
      at += blockBytes;
    }
    announce(file);
  }

  /**
   * Moves the extent nodes that lead to an offset out of the range that resizing is emptying. The
   * file may be of any kind. Returns whether any lay there.
   */
  public boolean moveFencedNodes(Inode file, long offset, long near) {
    boolean moved = extents.moveFencedNodes(file, offset, near);
    if (moved) {
      announce(file);
    }
    return moved;
  }

  private void announce(Inode file) {
    if (file.isDirectory()) {
      remapped.accept(file);
    }
  }
}
