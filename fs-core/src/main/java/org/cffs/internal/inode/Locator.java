package org.cffs.internal.inode;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.function.LongPredicate;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.LocatorEntry;
import org.cffs.internal.format.Tables;
import org.jspecify.annotations.Nullable;

/** The inode locator table: which numbers are in use, and where each one's inode lies. */
final class Locator {
  private final Geometry geometry;
  private final BlockFiles files;
  private final Inode table;

  /** The numbers that are free in the table but must not be given out. */
  private final LongPredicate withheld;

  /**
   * Where the search for a free number starts: the last one given out, or a lower one freed since.
   */
  private long rotor = Tables.FIRST_INODE;

  Locator(Geometry geometry, Anchor anchor, BlockFiles files, LongPredicate withheld) {
    this.withheld = withheld;
    this.geometry = geometry;
    this.files = files;
    table = anchor.inode(Tables.LOCATOR);
    files.onDirectoryRemapped(this::recordRoot);
  }

  private long blockOf(long inode) {
    return Tables.locatorBlock(geometry, Tables.locatorPage(geometry, inode));
  }

  /** The entry of a number that is in use. */
  @Nullable LocatorEntry find(long inode) {
    boolean possible = inode >= Tables.FIRST_INODE && inode <= Tables.MAX_INODE;
    CachedBlock block = possible ? files.find(table, blockOf(inode)) : null;
    LocatorEntry entry = block == null ? null : LocatorEntry.of(block, inode);
    return entry != null && entry.container() != 0 ? entry : null;
  }

  /** The entry of an inode that is known to exist. */
  LocatorEntry entry(long inode, int generation) {
    LocatorEntry entry = find(inode);
    if (entry == null || entry.generation() != generation) {
      throw new DamageException("inode " + inode + " is missing from the locator table");
    }
    return entry;
  }

  private void recordRoot(Inode directory) {
    if (directory.number() != FileSystem.ROOT) {
      entry(directory.number(), directory.generation()).setRoot(directory.root());
    }
  }

  /** Takes a low free number. Its entry points to the external table until the inode is stored. */
  long allocate(int generation) {
    long page = firstPageWithRoom(Tables.locatorPage(geometry, rotor));
    long inode = freeNumberIn(page);
    while (inode < 0) {
      page = firstPageWithRoom(page + 1);
      inode = freeNumberIn(page);
    }
    take(inode, generation);
    rotor = inode;
    return inode;
  }

  /** Returns -1 if all the free numbers of the page are withheld. */
  private long freeNumberIn(long page) {
    long first = Math.max(Tables.FIRST_INODE, Tables.firstInodeOfPage(geometry, page));
    int capacity = Tables.pageCapacity(geometry, page);
    refuseIf(first + capacity > Tables.MAX_INODE, Errno.ENOSPC);
    CachedBlock block = files.find(table, Tables.locatorBlock(geometry, page));
    DamageException.require(
        block == null || block.count() < capacity, "the locator's map hides a full page");
    long start = Math.max(0, rotor - first);
    for (int step = 0; step < capacity; step++) {
      long inode = first + (start + step) % capacity;
      if ((block == null || LocatorEntry.of(block, inode).container() == 0)
          && !withheld.test(inode)) {
        return inode;
      }
    }
    return -1;
  }

  /** Takes a number that is free. */
  void take(long inode, int generation) {
    long page = Tables.locatorPage(geometry, inode);
    CachedBlock block = files.findOrCreate(table, blockOf(inode));
    LocatorEntry.of(block, inode).set(Tables.EXTERNAL, 0, generation);
    block.addCount(1);
    if (block.count() == Tables.pageCapacity(geometry, page)) {
      markFull(page, true);
    }
  }

  private long firstPageWithRoom(long from) {
    int bits = geometry.bitsPerBlock();
    long page = from;
    while (true) {
      CachedBlock map = files.find(table, Tables.locatorMapBlock(geometry, page));
      int bit = (int) (page % bits);
      int clear = map == null ? bit : new Bitmap(map).next(bit, bits, false);
      page += clear - bit;
      if (clear < bits) {
        return page;
      }
    }
  }

  private void markFull(long page, boolean full) {
    CachedBlock map = files.findOrCreate(table, Tables.locatorMapBlock(geometry, page));
    int bit = (int) (page % geometry.bitsPerBlock());
    new Bitmap(map).set(bit, bit + 1, full);
    files.dropIfEmpty(table, map);
  }

  void free(Inode inode) {
    LocatorEntry entry = entry(inode.number(), inode.generation());
    long page = Tables.locatorPage(geometry, inode.number());
    if (entry.block().count() == Tables.pageCapacity(geometry, page)) {
      markFull(page, false);
    }
    entry.erase();
    entry.block().addCount(-1);
    files.dropIfEmpty(table, entry.block());
    rotor = Math.min(rotor, inode.number());
  }
}
