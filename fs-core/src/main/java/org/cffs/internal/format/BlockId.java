package org.cffs.internal.format;

/**
 * What a metadata block is and whose.
 *
 * @param owner an inode number, or 0 for a block that no one inode owns
 * @param index the block's number in its file or series; for an extent node, its depth
 */
public record BlockId(BlockKind kind, long owner, int generation, long index) {
  public static BlockId unowned(BlockKind kind, long index) {
    return new BlockId(kind, 0, 0, index);
  }

  /** The identity of a block of a directory or a table. */
  public static BlockId inFile(Geometry geometry, long owner, int generation, long index) {
    BlockKind kind;
    if (owner == Tables.LOCATOR) {
      kind = Tables.isLocatorMap(geometry, index) ? BlockKind.LOCATOR_MAP : BlockKind.LOCATOR;
    } else if (owner == Tables.EXTERNAL) {
      kind = BlockKind.EXTERNAL;
    } else if (owner == Tables.ORPHANS) {
      kind = BlockKind.ORPHANS;
    } else if (owner == Tables.QUOTA) {
      kind = BlockKind.QUOTA;
    } else {
      kind = index < Bucket.FIRST_INDEX ? BlockKind.DIRECTORY : BlockKind.BUCKET;
    }
    return new BlockId(kind, owner, generation, index);
  }
}
