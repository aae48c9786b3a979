package org.cffs.internal.inode;

import it.unimi.dsi.fastutil.longs.Long2ObjectAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectSortedMap;
import org.cffs.internal.cache.CachedBlock;
import org.jspecify.annotations.Nullable;

/**
 * What one inode has that is not written yet, by its place in the file: a small file's whole
 * content, a large file's pages, or a directory's or table's new blocks. Only {@link DelayedWrites}
 * changes it, and no array of data in it is ever changed.
 */
public final class DelayedData {
  /** A block's worth of a large file, and whether it lies over a hole and so needs space. */
  @SuppressWarnings("ArrayRecordComponent") // The bytes are shared, never changed or compared.
  public record Page(byte[] bytes, boolean reserved) {}

  final long inode;
  final Long2ObjectAVLTreeMap<Page> pages = new Long2ObjectAVLTreeMap<>();
  final Long2ObjectAVLTreeMap<CachedBlock> blocks = new Long2ObjectAVLTreeMap<>();
  byte @Nullable [] content;

  /** What was reserved in case its extent tree has to grow. */
  long nodeBlocks;

  long nodeJournalBlocks;

  DelayedData(long inode) {
    this.inode = inode;
  }

  /** The content, padded with zeros to whole fragments. */
  public byte @Nullable [] content() {
    return content;
  }

  /** By offset in the file. */
  public Long2ObjectSortedMap<Page> pages() {
    return pages;
  }

  /** By block number in the file. */
  public Long2ObjectSortedMap<CachedBlock> blocks() {
    return blocks;
  }

  boolean isEmpty() {
    return content == null && pages.isEmpty() && blocks.isEmpty();
  }
}
