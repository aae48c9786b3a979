package org.cffs.internal.cache;

import static org.cffs.internal.format.Geometry.SECTOR_BYTES;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import java.util.BitSet;
import org.cffs.internal.format.Align;

/**
 * Which sectors of directories and their files have been read, even if they have left the cache
 * since. The kernel keeps its own copy of those, so when a prefetch brings them in again they are
 * not worth keeping.
 */
final class ReadHistory {
  private static final int REGION_SECTORS = 4096;

  /** A region's bits take 512 bytes, so the history needs under a fiftieth of the cache's size. */
  private static final int CACHE_BYTES_PER_REGION = 32 << 10;

  private final long maxRegions;

  /** The region that was read last is last. */
  private final Long2ObjectLinkedOpenHashMap<BitSet> regions = new Long2ObjectLinkedOpenHashMap<>();

  ReadHistory(long cacheBytes) {
    maxRegions = cacheBytes / CACHE_BYTES_PER_REGION;
  }

  /** The part of a file that runs on into the next region is left out. */
  void add(long address, long lengthBytes) {
    long sector = address / SECTOR_BYTES;
    BitSet region = regions.getAndMoveToLast(sector / REGION_SECTORS);
    if (region == null) {
      region = new BitSet(REGION_SECTORS);
      regions.put(sector / REGION_SECTORS, region);
      if (regions.size() > maxRegions) {
        regions.removeFirst();
      }
    }
    int first = (int) (sector % REGION_SECTORS);
    region.set(first, (int) Math.min(REGION_SECTORS, first + lengthBytes / SECTOR_BYTES));
  }

  /**
   * A miss on what was read before shows that the kernel has dropped it, and probably its
   * neighbours too.
   */
  void noteMiss(long address) {
    long sector = address / SECTOR_BYTES;
    BitSet region = regions.get(sector / REGION_SECTORS);
    if (region != null && region.get((int) (sector % REGION_SECTORS))) {
      regions.remove(sector / REGION_SECTORS);
    }
  }

  /** Marks the sectors of a new buffer that were read before as not worth keeping. */
  void applyTo(Buffer buffer) {
    long first = buffer.address / SECTOR_BYTES;
    long end = buffer.end() / SECTOR_BYTES;
    for (long base = Align.down(first, REGION_SECTORS); base < end; base += REGION_SECTORS) {
      BitSet region = regions.get(base / REGION_SECTORS);
      int from = region == null ? -1 : region.nextSetBit((int) Math.max(0, first - base));
      while (region != null && from >= 0 && base + from < end) {
        int to = (int) Math.min(region.nextClearBit(from), end - base);
        buffer.writeOff((base + from) * SECTOR_BYTES, (long) (to - from) * SECTOR_BYTES);
        from = region.nextSetBit(to);
      }
    }
  }
}
