package org.cffs.internal.format;

import static org.cffs.internal.format.DamageException.require;

import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Storage;

/** The block from which all else is reached: the totals, and the root's and tables' inodes. */
public record Anchor(Block block) {
  public static final BlockId ID = BlockId.unowned(BlockKind.ANCHOR, 0);
  public static final long DEFAULT_GRACE_SECONDS = 7 * 24 * 60 * 60;
  public static final int MAX_SUMMARY_BLOCKS = 16_384;

  private static final int USED_BYTES = 64;
  private static final int USED_BLOCKS = 72;
  private static final int FILES = 80;
  private static final int GRACE = 88;
  private static final int LAST_GENERATION = 96;
  private static final int SPREAD_ROTOR = 100;
  private static final int INODES = 256;
  private static final int SUMMARY_BITS = 2048;

  /** The bytes allocated in all cylinder groups, without their fixed ranges. */
  public long usedBytes() {
    return block.getLong(USED_BYTES);
  }

  /** The blocks of which any fragment is allocated, without the fixed ranges. */
  public long usedBlocks() {
    return block.getLong(USED_BLOCKS);
  }

  public void addUsed(long bytes, long blocks) {
    block.putLong(USED_BYTES, usedBytes() + bytes);
    block.putLong(USED_BLOCKS, usedBlocks() + blocks);
  }

  /** The inodes in use, with the root and orphans but without the tables. */
  public long files() {
    return block.getLong(FILES);
  }

  public void addFiles(long delta) {
    block.putLong(FILES, files() + delta);
  }

  public long graceSeconds() {
    return block.getLong(GRACE);
  }

  public void setGraceSeconds(long seconds) {
    block.putLong(GRACE, seconds);
  }

  /** Hands out a generation. Those of the root and the tables are 0. */
  public int takeGeneration() {
    setLastGeneration(lastGeneration() + 1);
    return lastGeneration();
  }

  private int lastGeneration() {
    return block.getInt(LAST_GENERATION);
  }

  public void setLastGeneration(int generation) {
    block.putInt(LAST_GENERATION, generation);
  }

  /** The cylinder group that last took a top-level directory; only a hint. */
  public long spreadRotor() {
    return block.getUnsignedInt(SPREAD_ROTOR);
  }

  public void setSpreadRotor(int cylinderGroup) {
    block.putInt(SPREAD_ROTOR, cylinderGroup);
  }

  /** The root's inode or a table's. */
  public Inode inode(long number) {
    return new Inode(block, INODES + (int) (number - FileSystem.ROOT) * Inode.BYTES);
  }

  /** Whether a summary block has been written. If not, none of its cylinder groups is in use. */
  public boolean hasSummary(int summaryBlock) {
    return (block.getByte(SUMMARY_BITS + summaryBlock / Byte.SIZE) >> summaryBlock % Byte.SIZE & 1)
        != 0;
  }

  public void setHasSummary(int summaryBlock, boolean written) {
    int offset = SUMMARY_BITS + summaryBlock / Byte.SIZE;
    int bit = 1 << summaryBlock % Byte.SIZE;
    block.putByte(offset, written ? block.getByte(offset) | bit : block.getByte(offset) & ~bit);
  }

  public void check(Superblock superblock) {
    Geometry geometry = superblock.geometry();
    require(
        usedBytes() >= 0
            && usedBlocks() >= 0
            && usedBlocks() <= geometry.capacityBytes() / geometry.blockBytes()
            && usedBytes() <= usedBlocks() * geometry.blockBytes()
            && files() > 0
            && graceSeconds() >= 0,
        "a total is out of range");
    for (long number = FileSystem.ROOT; number <= Tables.LAST; number++) {
      Inode inode = inode(number);
      inode.check(superblock);
      FileType type = number == FileSystem.ROOT ? FileType.DIRECTORY : FileType.REGULAR;
      require(
          inode.number() == number
              && inode.type() == type
              && inode.storage() == Storage.LARGE
              && inode.names() == 1
              && inode.parent() == FileSystem.ROOT,
          "the inode of the root or of a table is wrong");
    }
  }
}
