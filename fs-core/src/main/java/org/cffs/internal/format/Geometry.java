package org.cffs.internal.format;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Layout.Range;

/**
 * The sizes chosen at formatting, and the places that follow from them. An address is an offset in
 * bytes. A zone is the part of a cylinder group that one block of its free map covers.
 *
 * <p>Resizing an open file system changes its size and its journal's, between requests. So whatever
 * follows from those two must be computed when it is needed, and not kept.
 *
 * <p>The constructor throws IllegalArgumentException, worded for a user, for sizes out of range.
 */
public final class Geometry {

  public static final int SECTOR_BYTES = 512;
  public static final long MIN_SIZE_BYTES = 16L << 20;
  public static final int MIN_GROUP_BYTES = 64 << 10;
  public static final int MAX_GROUP_BYTES = 4 << 20;

  /** The most that a small file holds. */
  public static final int SMALL_FILE_BYTES = 64 << 10;

  /** Where the superblock and its copies lie, as far as the file system reaches. */
  public static final List<Long> SUPERBLOCK_ADDRESSES =
      List.of(0L, 4L << 20, 8L << 20, 512L << 20, 32L << 30, 2L << 40);

  private static final long MIRROR_AREA = 4L << 20;
  private static final long JOURNAL_AREA = 8L << 20;
  private static final long MAX_JOURNAL_BYTES = 64L << 20;
  private static final int MIN_JOURNAL_BLOCKS = 96;

  /** A last cylinder group shorter than this is left out. */
  private static final long MIN_TAIL_BYTES = 1L << 20;

  private final int blockBytes;
  private final int fragmentBytes;
  private final int groupBytes;
  private final long cylinderGroupBytes;
  private volatile long sizeBytes;
  private volatile long journalBytes;

  Geometry(
      long sizeBytes,
      int blockBytes,
      int fragmentBytes,
      int groupBytes,
      long cylinderGroupBytes,
      long journalBytes) {
    requirePowerOfTwo("block size", blockBytes, 4 << 10, 64 << 10);
    requirePowerOfTwo("fragment size", fragmentBytes, SECTOR_BYTES, blockBytes);
    requirePowerOfTwo("group size", groupBytes, MIN_GROUP_BYTES, MAX_GROUP_BYTES);
    requirePowerOfTwo("cylinder group size", cylinderGroupBytes, 16 << 20, 512 << 20);
    require(sizeBytes >= MIN_SIZE_BYTES, "a file system needs at least 16 MiB");
    long mostBytes = cylinderGroupBytes * Anchor.MAX_SUMMARY_BLOCKS * Summary.perBlock(blockBytes);
    if (sizeBytes > mostBytes) {
      throw new IllegalArgumentException(
          "this geometry allows at most " + (mostBytes >> 40) + " TiB");
    }
    require(sizeBytes == usable(sizeBytes, blockBytes, cylinderGroupBytes), "the size is uneven");
    require(
        Align.is(journalBytes, blockBytes)
            && journalBytes >= (long) MIN_JOURNAL_BLOCKS * blockBytes
            && journalBytes <= MAX_JOURNAL_BYTES
            && JOURNAL_AREA + blockBytes + journalBytes <= Math.min(sizeBytes, cylinderGroupBytes),
        "the journal's size is out of range");
    this.sizeBytes = sizeBytes;
    this.blockBytes = blockBytes;
    this.fragmentBytes = fragmentBytes;
    this.groupBytes = groupBytes;
    this.cylinderGroupBytes = cylinderGroupBytes;
    this.journalBytes = journalBytes;
  }

  /** The geometry of a new file system that covers as much of this size as it can. */
  public static Geometry fit(long size, int block, int fragment, int group, long cylinderGroup) {
    long journal = Math.max(Math.max(1 << 20, (long) MIN_JOURNAL_BLOCKS * block), size / 32);
    journal = Math.min(journal, Math.min(MAX_JOURNAL_BYTES, cylinderGroup - JOURNAL_AREA - block));
    long usable = usable(size, block, cylinderGroup);
    return new Geometry(usable, block, fragment, group, cylinderGroup, Align.down(journal, block));
  }

  /** The geometry that a file system like this one would be given if it were made at a size. */
  public Geometry fit(long size) {
    return fit(size, blockBytes, fragmentBytes, groupBytes, cylinderGroupBytes);
  }

  void become(Geometry resized) {
    sizeBytes = resized.sizeBytes;
    journalBytes = resized.journalBytes;
  }

  private static long usable(long size, int block, long cylinderGroup) {
    long whole = Align.down(size, cylinderGroup);
    return size - whole < MIN_TAIL_BYTES ? whole : Align.down(size, block);
  }

  private static void requirePowerOfTwo(String what, long value, long least, long most) {
    if (Long.bitCount(value) != 1 || value < least || value > most) {
      throw new IllegalArgumentException(
          "the " + what + " must be a power of two from " + least + " to " + most + " bytes");
    }
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  public long sizeBytes() {
    return sizeBytes;
  }

  public int blockBytes() {
    return blockBytes;
  }

  public int fragmentBytes() {
    return fragmentBytes;
  }

  public int groupBytes() {
    return groupBytes;
  }

  public long cylinderGroupBytes() {
    return cylinderGroupBytes;
  }

  public long journalBytes() {
    return journalBytes;
  }

  /** What a block holds after its header. */
  public int payloadBytes() {
    return blockBytes - Block.HEADER_BYTES;
  }

  public int bitsPerBlock() {
    return payloadBytes() * Byte.SIZE;
  }

  public long blocksFor(long bytes) {
    return Align.up(bytes, blockBytes) / blockBytes;
  }

  /** Whether a range lies inside the file system, after the primary superblock. */
  boolean holds(long address, long lengthBytes) {
    return address >= blockBytes && lengthBytes > 0 && lengthBytes <= sizeBytes - address;
  }

  public boolean holdsBlock(long address) {
    return Align.is(address, blockBytes) && holds(address, blockBytes);
  }

  public int cylinderGroups() {
    return (int) (Align.up(sizeBytes, cylinderGroupBytes) / cylinderGroupBytes);
  }

  public int cylinderGroupOf(long address) {
    return (int) (address / cylinderGroupBytes);
  }

  public long start(int cylinderGroup) {
    return cylinderGroup * cylinderGroupBytes;
  }

  public long end(int cylinderGroup) {
    return Math.min(sizeBytes, start(cylinderGroup) + cylinderGroupBytes);
  }

  public long zoneBytes() {
    return (long) bitsPerBlock() * fragmentBytes;
  }

  public int zonesPerCylinderGroup() {
    return (int) ((cylinderGroupBytes + zoneBytes() - 1) / zoneBytes());
  }

  /** Zones are numbered through the whole file system. */
  public long zoneOf(long address) {
    long inCylinderGroup = address % cylinderGroupBytes / zoneBytes();
    return (long) cylinderGroupOf(address) * zonesPerCylinderGroup() + inCylinderGroup;
  }

  public long zoneStart(long zone) {
    return start((int) (zone / zonesPerCylinderGroup()))
        + zone % zonesPerCylinderGroup() * zoneBytes();
  }

  /** The end of a zone; at or before its start if the file system ends first. */
  public long zoneEnd(long zone) {
    return Math.min(zoneStart(zone) + zoneBytes(), end((int) (zone / zonesPerCylinderGroup())));
  }

  public long freeMapAddress(long zone) {
    return start((int) (zone / zonesPerCylinderGroup()))
        + (2 + zone % zonesPerCylinderGroup()) * blockBytes;
  }

  public long summaryAddress(int summaryBlock) {
    return start(summaryBlock * Summary.perBlock(blockBytes)) + blockBytes;
  }

  private long cylinderGroupHeaderBytes() {
    return (2L + zonesPerCylinderGroup()) * blockBytes;
  }

  /** The anchor, and then its mirror. */
  public List<Long> anchorAddresses() {
    return List.of(cylinderGroupHeaderBytes(), MIRROR_AREA + blockBytes);
  }

  /** The journal's first block, which is its head. */
  public long journalAddress() {
    return JOURNAL_AREA + blockBytes;
  }

  public List<Long> superblockAddresses() {
    return SUPERBLOCK_ADDRESSES.stream().filter(address -> address < sizeBytes).toList();
  }

  /** The parts of a cylinder group that are never allocated, and are marked in its free map. */
  public List<Range> fixedRanges(int cylinderGroup) {
    List<Range> ranges = new ArrayList<>();
    ranges.add(new Range(start(cylinderGroup), cylinderGroupHeaderBytes()));
    if (cylinderGroup == 0) {
      ranges.add(new Range(cylinderGroupHeaderBytes(), blockBytes));
      ranges.add(new Range(MIRROR_AREA, 2L * blockBytes));
      ranges.add(new Range(JOURNAL_AREA, blockBytes + journalBytes));
    }
    return ranges;
  }

  private long firstCylinderGroupExtraBytes() {
    return 4L * blockBytes + journalBytes;
  }

  /** What can be allocated in a cylinder group. */
  public long capacityBytes(int cylinderGroup) {
    long fixed =
        cylinderGroupHeaderBytes() + (cylinderGroup == 0 ? firstCylinderGroupExtraBytes() : 0);
    return end(cylinderGroup) - start(cylinderGroup) - fixed;
  }

  /** What can be allocated in all. */
  public long capacityBytes() {
    return sizeBytes
        - cylinderGroups() * cylinderGroupHeaderBytes()
        - firstCylinderGroupExtraBytes();
  }
}
