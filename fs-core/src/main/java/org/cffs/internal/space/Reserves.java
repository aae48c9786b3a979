package org.cffs.internal.space;

import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;

/**
 * The space that is kept back.
 *
 * @param hiddenBlocks what only changes that add no data may use, such as deleting and rewriting
 * @param usableBytes the capacity without that
 * @param rootBytes the part of the usable space that only root may use
 */
public record Reserves(long hiddenBlocks, long usableBytes, long rootBytes) {
  private static final long MIN_HIDDEN_BLOCKS = 32;
  private static final long MIN_HIDDEN_BYTES = 512 << 10;
  private static final long MAX_HIDDEN_BYTES = 64 << 20;

  public static Reserves of(Superblock superblock) {
    Geometry geometry = superblock.geometry();
    long capacity = geometry.capacityBytes();
    long hiddenBytes = Math.min(MAX_HIDDEN_BYTES, Math.max(MIN_HIDDEN_BYTES, capacity / 128));
    long hiddenBlocks = Math.max(MIN_HIDDEN_BLOCKS, hiddenBytes / geometry.blockBytes());
    long usable = capacity - hiddenBlocks * geometry.blockBytes();
    return new Reserves(hiddenBlocks, usable, usable / 100 * superblock.reservePercent());
  }
}
