package org.cffs.internal.inode;

import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;

/** The inodes that have space to free if the file system stops now. */
public final class OrphanTable {
  private final Geometry geometry;
  private final BlockFiles files;
  private final Inode table;

  public OrphanTable(Geometry geometry, Anchor anchor, BlockFiles files) {
    this.geometry = geometry;
    this.files = files;
    table = anchor.inode(Tables.ORPHANS);
  }

  /** Lists an inode exactly if it has no name or is truncating. */
  public void update(Inode inode) {
    set(inode.number(), inode.names() == 0 || inode.isTruncating());
  }

  public void set(long inode, boolean orphan) {
    long index = Tables.orphanBlock(geometry, inode);
    CachedBlock block = orphan ? files.findOrCreate(table, index) : files.find(table, index);
    int bit = (int) (inode % geometry.bitsPerBlock());
    if (block != null && new Bitmap(block).get(bit) != orphan) {
      new Bitmap(block).set(bit, bit + 1, orphan);
      files.dropIfEmpty(table, block);
    }
  }

  /** The first orphan from a number on, or -1. */
  public long next(long from) {
    int bits = geometry.bitsPerBlock();
    long limit = Tables.orphanBlock(geometry, Tables.MAX_INODE) + 1;
    CachedBlock block = files.next(table, from / bits, limit);
    while (block != null) {
      long first = block.index() * bits;
      int bit = new Bitmap(block).next((int) Math.max(0, from - first), bits, true);
      if (bit < bits) {
        return first + bit;
      }
      block = files.next(table, block.index() + 1, limit);
    }
    return -1;
  }
}
