package org.cffs.internal.format;

/** Says where an inode lies and, for a directory, where its blocks are. */
public record LocatorEntry(Block block, int offset) {
  public static final int BYTES = 40;

  private static final int POSITION = 8;
  private static final int POSITION_UNIT = 8;
  private static final int GENERATION = 12;
  private static final int ROOT = 16;

  public static LocatorEntry of(Block block, long inode) {
    return new LocatorEntry(block, Tables.offsetOf(block, BYTES, inode));
  }

  /** The directory that embeds the inode, {@link Tables#EXTERNAL}, or 0 for a free number. */
  public long container() {
    return block.getLong(offset);
  }

  /** The position of the embedding entry in that directory; otherwise 0. */
  public long position() {
    return block.getUnsignedInt(offset + POSITION) * POSITION_UNIT;
  }

  public int generation() {
    return block.getInt(offset + GENERATION);
  }

  public void set(long container, long position, int generation) {
    block.putLong(offset, container);
    block.putInt(offset + POSITION, (int) (position / POSITION_UNIT));
    block.putInt(offset + GENERATION, generation);
  }

  /** A copy of a directory's extent root; zeros for anything else. */
  public ExtentNode root() {
    return new ExtentNode(block, offset + ROOT, 1);
  }

  public void setRoot(ExtentNode root) {
    block.putBytes(offset + ROOT, root.block().bytes(), root.offset(), BYTES - ROOT);
  }

  public void erase() {
    block.clear(offset, BYTES);
  }

  public void check(Geometry geometry) {
    DamageException.require(
        container() >= 0 && container() <= Tables.MAX_INODE, "a locator entry is out of range");
    root().check(geometry, geometry.blockBytes());
  }
}
