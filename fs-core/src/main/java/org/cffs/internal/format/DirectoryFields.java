package org.cffs.internal.format;

/** What a directory's inode keeps in its data area, after its one extent. */
public record DirectoryFields(Block block, int offset) {
  private static final int ENTRY_BYTES = 24;
  private static final int SUBDIRECTORIES = 32;
  private static final int ROTOR = 36;
  private static final int INDEX_DEPTH = 40;

  /** The total length of its entries; 0 if it is empty. */
  public long entryBytes() {
    return block.getLong(offset + ENTRY_BYTES);
  }

  public void addEntryBytes(long delta) {
    block.putLong(offset + ENTRY_BYTES, entryBytes() + delta);
  }

  public long subdirectories() {
    return block.getUnsignedInt(offset + SUBDIRECTORIES);
  }

  public void addSubdirectories(long delta) {
    block.putInt(offset + SUBDIRECTORIES, (int) (subdirectories() + delta));
  }

  /** The block at which the search for room goes on; only a hint. */
  public long rotor() {
    return block.getUnsignedInt(offset + ROTOR);
  }

  public void setRotor(long blockIndex) {
    block.putInt(offset + ROTOR, (int) blockIndex);
  }

  /** No bucket of the hash index is deeper than this; -1 if there is no index. */
  public int indexDepth() {
    return block.getByte(offset + INDEX_DEPTH) - 1;
  }

  public void setIndexDepth(int depth) {
    block.putByte(offset + INDEX_DEPTH, depth + 1);
  }

  void check(long sizeBytes) {
    DamageException.require(
        entryBytes() >= 0 && entryBytes() <= sizeBytes && indexDepth() <= Bucket.MAX_DEPTH,
        "a directory's totals are out of range");
  }
}
