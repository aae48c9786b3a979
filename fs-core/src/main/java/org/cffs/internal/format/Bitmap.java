package org.cffs.internal.format;

import org.cffs.api.Layout.Range;

/** A block of bits, lowest first: a free map, the locator's map or the orphan table. */
public record Bitmap(Block block) {

  /** The free map of a zone in which nothing is allocated. */
  public static Bitmap emptyFreeMap(Geometry geometry, long zone) {
    BlockId id = BlockId.unowned(BlockKind.FREE_MAP, zone);
    Bitmap map = new Bitmap(Block.blank(geometry.blockBytes(), id));
    long start = geometry.zoneStart(zone);
    for (Range fixed : geometry.fixedRanges(geometry.cylinderGroupOf(start))) {
      long from = Math.max(0, fixed.offsetBytes() - start);
      long to = Math.min(geometry.zoneBytes(), fixed.offsetBytes() + fixed.lengthBytes() - start);
      if (from < to) {
        map.set(
            (int) (from / geometry.fragmentBytes()), (int) (to / geometry.fragmentBytes()), true);
      }
    }
    return map;
  }

  public int bits() {
    return (block.size() - Block.HEADER_BYTES) * Byte.SIZE;
  }

  public long word(int index) {
    return block.getLong(Block.HEADER_BYTES + index * Long.BYTES);
  }

  public boolean get(int bit) {
    return (word(bit / Long.SIZE) >>> bit & 1) != 0;
  }

  /** Sets or clears the bits from {@code from} up to {@code to}, keeping the count of set bits. */
  public void set(int from, int to, boolean value) {
    int added = 0;
    for (int index = from / Long.SIZE; index * Long.SIZE < to; index++) {
      long mask = -1L << Math.max(0, from - index * Long.SIZE);
      mask &= -1L >>> Math.max(0, (index + 1) * Long.SIZE - to);
      long old = word(index);
      long changed = value ? old | mask : old & ~mask;
      added += Long.bitCount(changed) - Long.bitCount(old);
      block.putLong(Block.HEADER_BYTES + index * Long.BYTES, changed);
    }
    block.addCount(added);
  }

  /** The first bit from {@code from} up to {@code to} that has this value, or {@code to}. */
  public int next(int from, int to, boolean value) {
    long mask = -1L << from;
    for (int index = from / Long.SIZE; index * Long.SIZE < to; index++) {
      long found = (value ? word(index) : ~word(index)) & mask;
      if (found != 0) {
        return Math.min(to, index * Long.SIZE + Long.numberOfTrailingZeros(found));
      }
      mask = -1L;
    }
    return to;
  }

  void check() {
    int set = 0;
    for (int index = 0; index < bits() / Long.SIZE; index++) {
      set += Long.bitCount(word(index));
    }
    DamageException.require(set == block.count(), "its count of set bits is wrong");
  }
}
