package org.cffs.internal.cache;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;

/** How much has been used lately in each part of the disk, in whatever order and by whomever. */
final class RecentReads {
  private static final int REGION_BYTES = 2 << 20;
  private static final int REGIONS = 32;

  /** How many regions on each side count as near. */
  private static final int REACH = 2;

  private static final class Region {
    long prefetchedBytes;
    long usedBytes;
  }

  /** The latest is last. */
  private final Long2ObjectLinkedOpenHashMap<Region> regions = new Long2ObjectLinkedOpenHashMap<>();

  void prefetched(long address, long bytes) {
    at(address).prefetchedBytes += bytes;
  }

  void used(long address, long bytes) {
    at(address).usedBytes += bytes;
  }

  private Region at(long address) {
    Region region = regions.getAndMoveToLast(address / REGION_BYTES);
    if (region == null) {
      region = new Region();
      regions.put(address / REGION_BYTES, region);
      if (regions.size() > REGIONS) {
        regions.removeFirst();
      }
    }
    return region;
  }

  /**
   * The bytes used near an address, or 0 if that is under a quarter of what was prefetched there.
   */
  long usedNear(long address) {
    long prefetched = 0;
    long used = 0;
    for (int step = -REACH; step <= REACH; step++) {
      Region region = regions.get(address / REGION_BYTES + step);
      if (region != null) {
        prefetched += region.prefetchedBytes;
        used += region.usedBytes;
      }
    }
    return used >= prefetched / 4 ? used : 0;
  }
}
