package org.cffs.internal.format;

import org.cffs.api.Quotas;

/**
 * The four tables, and where their records lie. Each is a sparse file of metadata blocks, in which
 * a block with no record in use is a hole.
 */
public final class Tables {
  public static final long LOCATOR = 2;
  public static final long EXTERNAL = 3;
  public static final long ORPHANS = 4;
  public static final long QUOTA = 5;
  public static final long LAST = QUOTA;

  /** Lower numbers are the root's, the tables', or reserved. */
  public static final long FIRST_INODE = 16;

  public static final long MAX_INODE = (1L << 48) - 1;

  private Tables() {}

  public static boolean isTable(long inode) {
    return inode >= LOCATOR && inode <= LAST;
  }

  /** How many records of this size a block holds. */
  public static int perBlock(int blockBytes, int recordBytes) {
    return (blockBytes - Block.HEADER_BYTES) / recordBytes;
  }

  /** The offset of a record in the block that holds it. */
  public static int offsetOf(Block block, int recordBytes, long record) {
    return Block.HEADER_BYTES + (int) (record % perBlock(block.size(), recordBytes)) * recordBytes;
  }

  /** A page is a locator block of entries, counted without the maps between them. */
  public static long locatorPage(Geometry geometry, long inode) {
    return inode / perBlock(geometry.blockBytes(), LocatorEntry.BYTES);
  }

  public static long firstInodeOfPage(Geometry geometry, long page) {
    return page * perBlock(geometry.blockBytes(), LocatorEntry.BYTES);
  }

  public static long locatorBlock(Geometry geometry, long page) {
    return page + page / geometry.bitsPerBlock() + 1;
  }

  /** The map in which bit {@code page % bitsPerBlock} says that the page is full. */
  public static long locatorMapBlock(Geometry geometry, long page) {
    return page / geometry.bitsPerBlock() * (geometry.bitsPerBlock() + 1L);
  }

  public static boolean isLocatorMap(Geometry geometry, long index) {
    return index % (geometry.bitsPerBlock() + 1L) == 0;
  }

  /** How many entries a page has when it is full. */
  public static int pageCapacity(Geometry geometry, long page) {
    int entries = perBlock(geometry.blockBytes(), LocatorEntry.BYTES);
    return page == 0 ? entries - (int) FIRST_INODE : entries;
  }

  public static long externalBlock(Geometry geometry, long inode) {
    return inode / perBlock(geometry.blockBytes(), Inode.BYTES);
  }

  public static Inode externalSlot(Block block, long inode) {
    return new Inode(block, offsetOf(block, Inode.BYTES, inode));
  }

  /** The block in which bit {@code inode % bitsPerBlock} marks an orphan. */
  public static long orphanBlock(Geometry geometry, long inode) {
    return inode / geometry.bitsPerBlock();
  }

  /** The number of an owner's record in the quota table. */
  public static long quotaRecord(Quotas.Kind kind, int id) {
    return 2 * Integer.toUnsignedLong(id) + (kind == Quotas.Kind.USER ? 0 : 1);
  }

  public static long quotaBlock(Geometry geometry, long record) {
    return record / perBlock(geometry.blockBytes(), QuotaRecord.BYTES);
  }
}
