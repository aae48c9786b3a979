package org.cffs.internal.file;

import it.unimi.dsi.fastutil.ints.Int2ObjectLinkedOpenHashMap;
import java.util.Arrays;
import java.util.SortedMap;
import java.util.TreeMap;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.cache.ReadKind;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.space.Allocator;

/** Reads and replaces an inode's attributes as a whole. Recent equal sets share one block. */
public final class AttributeStore {
  private static final int MAX_RECENT = 1024;

  /** The most inodes that share one block, which bounds the files that a damaged block harms. */
  private static final int MAX_SHARERS = 1024;

  private final Geometry geometry;
  private final BlockCache blocks;
  private final Allocator allocator;
  private final QuotaCharges charges;

  /** Blocks by the checksum of their content. Any may have been freed or evicted since. */
  private final Int2ObjectLinkedOpenHashMap<CachedBlock> recent =
      new Int2ObjectLinkedOpenHashMap<>();

  public AttributeStore(
      Geometry geometry, BlockCache blocks, Allocator allocator, QuotaCharges charges) {
    this.geometry = geometry;
    this.blocks = blocks;
    this.allocator = allocator;
    this.charges = charges;
  }

  private CachedBlock blockOf(Inode inode) {
    return blocks.get(inode.attributes(), AttributeBlock.ID, ReadKind.SMALL_FILE, 0);
  }

  /** A copy of the attributes, with names as Latin-1. */
  public SortedMap<String, byte[]> load(Inode inode) {
    return inode.attributes() == 0 ? new TreeMap<>() : new AttributeBlock(blockOf(inode)).decode();
  }

  /** Replaces the attributes. A new block goes near an address. */
  public void store(Inode inode, SortedMap<String, byte[]> attributes, long near) {
    if (!AttributeBlock.fits(geometry, attributes)) {
      throw new FsException(Errno.ENOSPC);
    }
    long address = 0;
    if (!attributes.isEmpty()) {
      CachedBlock block = share(AttributeBlock.encode(geometry, attributes), near);
      block.addCount(1);
      charges.charge(inode, geometry.blockBytes());
      address = block.place();
    }
    discard(inode);
    inode.setAttributes(address);
  }

  private CachedBlock share(Block content, long near) {
    int size = content.size();
    int key = Block.checksum(0, content.bytes(), Block.HEADER_BYTES, geometry.payloadBytes());
    CachedBlock block = recent.getAndMoveToLast(key);
    if (block == null
        || block.size() == 0
        || !block.isPlaced()
        || allocator.isFenced(block.place())
        || block.count() >= MAX_SHARERS
        || !Arrays.equals(
            block.bytes(), Block.HEADER_BYTES, size, content.bytes(), Block.HEADER_BYTES, size)) {
      block = allocator.placeBlock(content, near);
      recent.putAndMoveToLast(key, block);
      if (recent.size() > MAX_RECENT) {
        recent.removeFirst();
      }
    }
    return block;
  }

  void discard(Inode inode) {
    if (inode.attributes() != 0) {
      CachedBlock block = blockOf(inode);
      block.addCount(-1);
      if (block.count() == 0) {
        allocator.freeBlock(block);
      }
      charges.charge(inode, -geometry.blockBytes());
      inode.setAttributes(0);
    }
  }
}
