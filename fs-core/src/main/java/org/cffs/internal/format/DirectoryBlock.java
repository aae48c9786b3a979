package org.cffs.internal.format;

import static org.cffs.internal.format.DamageException.require;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A block of a directory: records that tile it, each an entry or free space. An entry never moves
 * while it exists.
 *
 * @param embeds whether entries have room for an inode
 */
public record DirectoryBlock(Block block, boolean embeds) {
  public static final long MAX_DIRECTORY_BYTES = 1L << 35;

  /** A directory larger than this is indexed, from then until it is empty. */
  public static final long UNINDEXED_BYTES = 64 << 10;

  /** Makes a blank block one free record. */
  public void initialise() {
    at(Block.HEADER_BYTES).makeFree(block.size() - Block.HEADER_BYTES);
  }

  /** The record that starts at this offset in the block. */
  private DirectoryEntry at(int offset) {
    return new DirectoryEntry(block, offset, embeds);
  }

  private int after(int offset) {
    return offset + DirectoryEntry.length(block, offset);
  }

  /** The entries, in order. */
  public List<DirectoryEntry> entries() {
    List<DirectoryEntry> entries = new ArrayList<>();
    for (int offset = Block.HEADER_BYTES; offset < block.size(); offset = after(offset)) {
      if (!DirectoryEntry.isFree(block, offset)) {
        entries.add(at(offset));
      }
    }
    return entries;
  }

  public @Nullable DirectoryEntry find(byte[] name, int hash) {
    for (int offset = Block.HEADER_BYTES; offset < block.size(); offset = after(offset)) {
      if (DirectoryEntry.hash(block, offset) == hash && at(offset).isNamed(name)) {
        return at(offset);
      }
    }
    return null;
  }

  /** A mask with a bit for each record, chosen by the low six bits of its hash. */
  public long hashMask() {
    long mask = 0;
    for (int offset = Block.HEADER_BYTES; offset < block.size(); offset = after(offset)) {
      mask |= 1L << DirectoryEntry.hash(block, offset);
    }
    return mask;
  }

  /** The entry that starts exactly at this offset, if there is one. */
  public @Nullable DirectoryEntry entryAt(int wanted) {
    int offset = Block.HEADER_BYTES;
    while (offset < wanted && offset < block.size()) {
      offset = after(offset);
    }
    boolean found = offset == wanted && offset < block.size();
    return found && !DirectoryEntry.isFree(block, offset) ? at(offset) : null;
  }

  /** Adds an entry that is yet to be given an inode, or returns null if there is no room. */
  public @Nullable DirectoryEntry insert(byte[] name, int hash) {
    int needed = DirectoryEntry.lengthFor(name.length, embeds);
    for (int offset = Block.HEADER_BYTES; offset < block.size(); offset = after(offset)) {
      int length = DirectoryEntry.length(block, offset);
      if (length >= needed && DirectoryEntry.isFree(block, offset)) {
        if (length > needed) {
          at(offset + needed).makeFree(length - needed);
        }
        at(offset).makeNamed(name, hash);
        block.addCount(1);
        return at(offset);
      }
    }
    return null;
  }

  /** Erases an entry, and joins its space to the free space on either side. */
  public void remove(DirectoryEntry entry) {
    int start = entry.offset();
    for (int offset = Block.HEADER_BYTES; offset < entry.offset(); offset = after(offset)) {
      start = DirectoryEntry.isFree(block, offset) ? offset : entry.offset();
    }
    int end = after(entry.offset());
    block.clear(entry.offset(), end - entry.offset());
    if (end < block.size() && DirectoryEntry.isFree(block, end)) {
      int next = end;
      end = after(next);
      block.clear(next, DirectoryEntry.HEADER_BYTES);
    }
    at(start).makeFree(end - start);
    block.addCount(-1);
  }

  /** Checks that the records tile the block, so that {@link #entries} is safe. */
  public void checkRecords() {
    int entries = 0;
    for (int offset = Block.HEADER_BYTES; offset < block.size(); offset = after(offset)) {
      require(
          after(offset) > offset && after(offset) <= block.size(), "a record's length is wrong");
      if (!DirectoryEntry.isFree(block, offset)) {
        at(offset).checkLength();
        entries++;
      }
    }
    require(entries == block.count(), "its count of entries is wrong");
  }

  void check(Superblock superblock) {
    checkRecords();
    for (DirectoryEntry entry : entries()) {
      entry.check(superblock);
    }
  }
}
