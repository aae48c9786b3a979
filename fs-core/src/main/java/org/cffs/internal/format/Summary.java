package org.cffs.internal.format;

/** One cylinder group's record in a summary block. Its use leaves out the fixed ranges. */
public record Summary(Block block, int offset) {
  private static final int BYTES = 16;
  private static final int USED_BLOCKS = 4;
  private static final int FLAGS = 8;
  private static final int INITIALISED = 1;

  public static int perBlock(int blockBytes) {
    return Tables.perBlock(blockBytes, BYTES);
  }

  /** A cylinder group's record, in the summary block numbered {@code cylinderGroup / perBlock}. */
  public static Summary of(Block block, int cylinderGroup) {
    return new Summary(block, Tables.offsetOf(block, BYTES, cylinderGroup));
  }

  public long usedBytes() {
    return block.getUnsignedInt(offset);
  }

  public long usedBlocks() {
    return block.getUnsignedInt(offset + USED_BLOCKS);
  }

  public void addUsed(long bytes, long blocks) {
    block.putInt(offset, (int) (usedBytes() + bytes));
    block.putInt(offset + USED_BLOCKS, (int) (usedBlocks() + blocks));
  }

  /** Whether the cylinder group's free map has been written. If not, nothing in it is allocated. */
  public boolean isInitialised() {
    return (block.getInt(offset + FLAGS) & INITIALISED) != 0;
  }

  public void setInitialised() {
    block.putInt(offset + FLAGS, block.getInt(offset + FLAGS) | INITIALISED);
  }

  /** Makes it the record of a cylinder group that has never been used. */
  public void erase() {
    block.clear(offset, BYTES);
  }
}
