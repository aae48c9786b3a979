package org.cffs.internal.format;

import static org.cffs.internal.format.DamageException.require;

import java.util.Locale;

/** Checks a metadata block by itself, whatever its kind. */
public final class BlockCheck {
  private BlockCheck() {}

  /** Throws a DamageException that names the block unless it is intact and well formed. */
  public static void verify(Superblock superblock, Block block, long address, BlockId id) {
    try {
      block.checkHeader(superblock.seed(), address, id);
      checkContent(superblock, block, id.kind());
    } catch (DamageException e) {
      String kind = id.kind().name().toLowerCase(Locale.ROOT).replace('_', ' ');
      throw new DamageException(
          "the " + kind + " block at byte " + address + " is damaged: " + e.getMessage());
    }
  }

  private static void checkContent(Superblock superblock, Block block, BlockKind kind) {
    Geometry geometry = superblock.geometry();
    switch (kind) {
      case ANCHOR -> new Anchor(block).check(superblock);
      case SUMMARY -> checkSummaries(geometry, block);
      case FREE_MAP, LOCATOR_MAP, ORPHANS -> new Bitmap(block).check();
      case EXTENT_NODE -> ExtentNode.of(block).check(geometry, geometry.fragmentBytes());
      case DIRECTORY -> new DirectoryBlock(block, superblock.embedsInodes()).check(superblock);
      case BUCKET -> new Bucket(block).check();
      case ATTRIBUTES -> new AttributeBlock(block).check();
      case LOCATOR -> checkLocator(geometry, block);
      case EXTERNAL -> checkExternal(superblock, block);
      case QUOTA -> checkQuotas(block);
      case JOURNAL_HEAD, JOURNAL_RECORD -> require(block.commit() > 0, "its commit is impossible");
    }
  }

  private static void checkSummaries(Geometry geometry, Block block) {
    int perBlock = Summary.perBlock(block.size());
    int first = (int) block.index() * perBlock;
    for (int cylinderGroup = first;
        cylinderGroup < Math.min(first + perBlock, geometry.cylinderGroups());
        cylinderGroup++) {
      Summary summary = Summary.of(block, cylinderGroup);
      long blockBytes = summary.usedBlocks() * geometry.blockBytes();
      long capacity = summary.isInitialised() ? geometry.capacityBytes(cylinderGroup) : 0;
      require(
          summary.usedBytes() <= blockBytes && blockBytes <= capacity, "a total is out of range");
    }
  }

  private static void checkLocator(Geometry geometry, Block block) {
    int used = 0;
    for (int slot = 0; slot < Tables.perBlock(block.size(), LocatorEntry.BYTES); slot++) {
      LocatorEntry entry = LocatorEntry.of(block, slot);
      entry.check(geometry);
      used += entry.container() == 0 ? 0 : 1;
    }
    require(used == block.count(), "its count of entries is wrong");
  }

  private static void checkExternal(Superblock superblock, Block block) {
    int perBlock = Tables.perBlock(block.size(), Inode.BYTES);
    int used = 0;
    for (int slot = 0; slot < perBlock; slot++) {
      Inode inode = Tables.externalSlot(block, slot);
      if (inode.number() != 0) {
        require(
            inode.number() == block.index() * perBlock + slot
                && inode.number() >= Tables.FIRST_INODE,
            "an inode is in another's slot");
        inode.check(superblock);
        used++;
      }
    }
    require(used == block.count(), "its count of inodes is wrong");
  }

  private static void checkQuotas(Block block) {
    int used = 0;
    for (int slot = 0; slot < Tables.perBlock(block.size(), QuotaRecord.BYTES); slot++) {
      used += new QuotaRecord(block, slot).isInUse() ? 1 : 0;
    }
    require(used == block.count(), "its count of records is wrong");
  }
}
