package org.cffs.internal.format;

import static org.cffs.internal.format.DamageException.require;

import org.cffs.api.FileSystem;

/** A sorted array of extents: the root of a tree, inside an inode, or a block further down. */
public record ExtentNode(Block block, int offset, int capacity) {
  public static final int MAX_DEPTH = 6;

  /** No extent reaches past this offset in its file. */
  public static final long MAX_LOGICAL = FileSystem.MAX_FILE_BYTES;

  private static final int HEADER_BYTES = 4;
  private static final int DEPTH = 2;
  private static final int ENTRY_BYTES = 20;
  private static final int ADDRESS = 8;
  private static final int LENGTH = 16;
  private static final int UNWRITTEN = 1 << 31;

  /** The node that fills a block. */
  public static ExtentNode of(Block block) {
    int capacity = (block.size() - Block.HEADER_BYTES - HEADER_BYTES) / ENTRY_BYTES;
    return new ExtentNode(block, Block.HEADER_BYTES, capacity);
  }

  public static BlockId id(long owner, int generation, int depth) {
    return new BlockId(BlockKind.EXTENT_NODE, owner, generation, depth);
  }

  /** The space that the node takes. */
  public int bytes() {
    return HEADER_BYTES + capacity * ENTRY_BYTES;
  }

  public int count() {
    return block.getShort(offset);
  }

  /** Zero for a leaf. */
  public int depth() {
    return block.getShort(offset + DEPTH);
  }

  /** Empties the node and gives it a depth. */
  public void reset(int depth) {
    block.clear(offset, HEADER_BYTES + Math.min(count(), capacity) * ENTRY_BYTES);
    block.putShort(offset + DEPTH, depth);
  }

  private int at(int position) {
    return offset + HEADER_BYTES + position * ENTRY_BYTES;
  }

  public long logical(int position) {
    return block.getLong(at(position));
  }

  public Extent get(int position) {
    int length = block.getInt(at(position) + LENGTH);
    long address = block.getLong(at(position) + ADDRESS);
    return new Extent(logical(position), address, length & ~UNWRITTEN, length < 0);
  }

  public void set(int position, Extent extent) {
    block.putLong(at(position), extent.logical());
    block.putLong(at(position) + ADDRESS, extent.address());
    block.putInt(
        at(position) + LENGTH, (int) extent.length() | (extent.unwritten() ? UNWRITTEN : 0));
  }

  /** The last position whose extent starts at or before the offset, or -1. */
  public int floor(long logical) {
    int low = 0;
    int high = count();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (logical(middle) <= logical) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low - 1;
  }

  public void insert(int position, Extent extent) {
    block.putBytes(
        at(position + 1), block.bytes(), at(position), (count() - position) * ENTRY_BYTES);
    set(position, extent);
    block.putShort(offset, count() + 1);
  }

  public void remove(int position) {
    int last = count() - 1;
    block.putBytes(at(position), block.bytes(), at(position + 1), (last - position) * ENTRY_BYTES);
    block.clear(at(last), ENTRY_BYTES);
    block.putShort(offset, last);
  }

  /** Moves the extents from this position on into an empty node. */
  public void moveTail(int position, ExtentNode empty) {
    int moved = count() - position;
    empty.block.putBytes(empty.at(0), block.bytes(), at(position), moved * ENTRY_BYTES);
    empty.block.putShort(empty.offset, moved);
    block.clear(at(position), moved * ENTRY_BYTES);
    block.putShort(offset, position);
  }

  /** Checks the node by itself. A leaf's extents must be multiples of the unit. */
  public void check(Geometry geometry, int unitBytes) {
    require(count() <= capacity && depth() <= MAX_DEPTH, "an extent node is too large or deep");
    require(count() > 0 || depth() == 0, "an inner extent node is empty");
    long free = 0;
    for (int position = 0; position < count(); position++) {
      Extent extent = get(position);
      require(
          extent.logical() >= free && extent.logical() <= MAX_LOGICAL - extent.length(),
          "extents overlap or are out of order");
      require(
          depth() > 0
              ? geometry.holdsBlock(extent.address()) && extent.length() == 0
              : geometry.holds(extent.address(), extent.length())
                  && extent.length() <= Extent.MAX_LENGTH
                  && Align.is(extent.logical() | extent.address() | extent.length(), unitBytes),
          "an extent is misaligned or outside the file system");
      free = extent.end() + (depth() > 0 ? 1 : 0);
    }
  }

  /** Checks a child against its pointer, and against the offset where the next child starts. */
  public void checkChild(Extent pointer, long limit) {
    require(
        count() > 0
            && depth() == block.index()
            && logical(0) == pointer.logical()
            && logical(count() - 1) < limit
            && get(count() - 1).end() <= limit,
        "an extent node disagrees with its parent");
  }
}
