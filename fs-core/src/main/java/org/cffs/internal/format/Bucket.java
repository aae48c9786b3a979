package org.cffs.internal.format;

/**
 * A block of a directory's hash index. It pairs each name's hash with the block that holds the
 * name, in no order. A bucket of depth d has the hashes that share their low d bits, and where it
 * lies in the directory says which, so the index needs no table of its own.
 */
public record Bucket(Block block) {
  /** Buckets lie from this block of the directory on, far past any entry. */
  public static final long FIRST_INDEX = 1L << 32;

  public static final int MAX_DEPTH = 24;

  /** No block of a directory has this number or a higher one. */
  public static final long END_INDEX = FIRST_INDEX + (2L << MAX_DEPTH);

  private static final int PAIR_BYTES = 8;

  /** The block of the directory where the bucket of this depth for this hash would be. */
  public static long index(int depth, int hash) {
    return FIRST_INDEX + (1L << depth) + (hash & ((1 << depth) - 1));
  }

  public int depth() {
    return Long.SIZE - 1 - Long.numberOfLeadingZeros(block.index() - FIRST_INDEX);
  }

  private static int at(int position) {
    return Block.HEADER_BYTES + position * PAIR_BYTES;
  }

  public int capacity() {
    return Tables.perBlock(block.size(), PAIR_BYTES);
  }

  public int hash(int position) {
    return block.getInt(at(position));
  }

  public long entryBlock(int position) {
    return block.getUnsignedInt(at(position) + Integer.BYTES);
  }

  /** The first position from this one on that has the hash, or -1. */
  public int find(int hash, int from) {
    int count = block.count();
    for (int position = from; position < count; position++) {
      if (hash(position) == hash) {
        return position;
      }
    }
    return -1;
  }

  public void add(int hash, long entryBlock) {
    block.putLong(at(block.count()), entryBlock << Integer.SIZE | Integer.toUnsignedLong(hash));
    block.addCount(1);
  }

  public void remove(int position) {
    block.addCount(-1);
    block.putLong(at(position), block.getLong(at(block.count())));
    block.putLong(at(block.count()), 0);
  }

  public void check() {
    DamageException.require(
        block.count() > 0 && block.count() <= capacity() && depth() >= 0 && depth() <= MAX_DEPTH,
        "its count or depth is out of range");
    for (int position = 0; position < block.count(); position++) {
      DamageException.require(
          index(depth(), hash(position)) == block.index(), "it holds another bucket's hash");
    }
  }
}
