package org.cffs.internal.lifecycle;

import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Superblock;

/** Writes the superblock and its copies when formatting. */
final class SuperblockCopies {
  private SuperblockCopies() {}

  /** Writes the superblock at each of its addresses from one up to another, and flushes. */
  static void write(Disk disk, Superblock superblock, long from, long to) {
    for (long address : superblock.geometry().superblockAddresses()) {
      if (address >= from && address < to) {
        disk.write(address, superblock);
      }
    }
    disk.flush();
  }
}
