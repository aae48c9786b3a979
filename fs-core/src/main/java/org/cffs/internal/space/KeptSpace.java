package org.cffs.internal.space;

import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.util.BitSet;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.request.Counter;
import org.cffs.internal.request.Transaction;

/**
 * Fragments that the free maps call free, but that an open deleted file still uses. Unlike space
 * that waits for a commit, they can stay so for long. The free blocks that they make unusable are
 * therefore counted exactly.
 */
final class KeptSpace {

  private final Geometry geometry;
  private final Transaction transaction;

  private final Long2ObjectOpenHashMap<BitSet> zones = new Long2ObjectOpenHashMap<>();
  private final Counter bytes;
  private final Counter blocks;

  KeptSpace(Geometry geometry, Transaction transaction) {
    this.geometry = geometry;
    this.transaction = transaction;
    bytes = new Counter(transaction);
    blocks = new Counter(transaction);
  }

  long bytes() {
    return bytes.get();
  }

  /** The blocks that are wholly free by the maps, but have a kept fragment. */
  long blocks() {
    return blocks.get();
  }

  /** Some fragments of a zone together with its kept ones. The result must not be changed. */
  BitSet plus(long zone, BitSet others) {
    BitSet own = zones.get(zone);
    if (own == null) {
      return others;
    }
    BitSet both = (BitSet) own.clone();
    both.or(others);
    return both;
  }

  /** Marks fragments as used or free in a zone's map. */
  void mark(long zone, Bitmap map, int from, int to, boolean used) {
    int before = unusableBlocks(zone, map, from, to);
    map.set(from, to, used);
    blocks.add(unusableBlocks(zone, map, from, to) - before);
  }

  /** Starts or stops keeping fragments. */
  void keep(long zone, Bitmap map, int from, int to, boolean keep) {
    int before = unusableBlocks(zone, map, from, to);
    set(zone, from, to, keep);
    transaction.onUndo(() -> set(zone, from, to, !keep));
    blocks.add(unusableBlocks(zone, map, from, to) - before);
    bytes.add((long) (keep ? to - from : from - to) * geometry.fragmentBytes());
  }

  private void set(long zone, int from, int to, boolean keep) {
    BitSet own = zones.computeIfAbsent(zone, number -> new BitSet());
    own.set(from, to, keep);
    if (own.isEmpty()) {
      zones.remove(zone);
    }
  }

  private int unusableBlocks(long zone, Bitmap map, int from, int to) {
    BitSet own = zones.get(zone);
    int perBlock = geometry.blockBytes() / geometry.fragmentBytes();
    int count = 0;
    int bit = own == null ? -1 : own.nextSetBit((int) Align.down(from, perBlock));
    while (own != null && bit >= 0 && bit < Align.up(to, perBlock)) {
      int start = (int) Align.down(bit, perBlock);
      count += map.next(start, start + perBlock, true) == start + perBlock ? 1 : 0;
      bit = own.nextSetBit(start + perBlock);
    }
    return count;
  }
}
