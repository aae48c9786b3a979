package org.cffs.internal.inode;

import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;

/**
 * How often each inode is retained. The kernel may retain millions, so the counts are kept in pages
 * of neighbouring numbers, at four bytes each. Changes are not undone with a request.
 */
final class References {
  private static final int PAGE = 256;

  /** Each page ends with the number of its counts that are not zero. */
  private final Long2ObjectOpenHashMap<int[]> pages = new Long2ObjectOpenHashMap<>();

  boolean isRetained(long inode) {
    int[] page = pages.get(inode / PAGE);
    return page != null && page[Math.floorMod(inode, PAGE)] != 0;
  }

  /** A count that reaches its limit stays there, which keeps the inode until closing. */
  void retain(long inode) {
    int[] page = pages.computeIfAbsent(inode / PAGE, number -> new int[PAGE + 1]);
    int slot = Math.floorMod(inode, PAGE);
    if (page[slot] != Integer.MAX_VALUE && page[slot]++ == 0) {
      page[PAGE]++;
    }
  }

  /** Returns whether that was the last reference. */
  boolean release(long inode, long count) {
    int[] page = pages.get(inode / PAGE);
    int slot = Math.floorMod(inode, PAGE);
    if (page == null || page[slot] == 0 || page[slot] == Integer.MAX_VALUE || count <= 0) {
      return false;
    }
    page[slot] -= (int) Math.min(count, page[slot]);
    if (page[slot] == 0 && --page[PAGE] == 0) {
      pages.remove(inode / PAGE);
    }
    return page[slot] == 0;
  }

  void clear() {
    pages.clear();
  }
}
