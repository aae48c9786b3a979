package org.cffs.internal.format;

import java.util.ArrayList;
import java.util.List;

/**
 * One commit in the journal: a descriptor, then whole sealed blocks, each of which names its own
 * address. The revoked addresses are those of blocks in earlier records that this commit freed.
 */
public record JournalRecord(List<byte[]> images, List<Long> revoked) {
  public static final BlockId HEAD = BlockId.unowned(BlockKind.JOURNAL_HEAD, 0);
  public static final BlockId DESCRIPTOR = BlockId.unowned(BlockKind.JOURNAL_RECORD, 0);

  private static final int REVOKED_COUNT = 64;
  private static final int BODY_CHECKSUM = 68;
  private static final int REVOKED = 72;

  /** The journal's first block, which gives the commit that the first record must have. */
  public static byte[] head(Superblock superblock, long firstCommit) {
    Geometry geometry = superblock.geometry();
    return Block.blank(geometry.blockBytes(), HEAD)
        .sealed(superblock.seed(), geometry.journalAddress(), firstCommit);
  }

  public static long lengthBytes(int blockBytes, long images, long revoked) {
    return Align.up(REVOKED + revoked * Long.BYTES, blockBytes) + images * blockBytes;
  }

  /** The length of the record that this descriptor opens. */
  public static long lengthBytes(Block descriptor) {
    long images = Integer.toUnsignedLong(descriptor.count());
    return lengthBytes(descriptor.size(), images, descriptor.getUnsignedInt(REVOKED_COUNT));
  }

  public byte[] encode(Superblock superblock, long address, long commit) {
    int blockBytes = superblock.geometry().blockBytes();
    Block record =
        new Block(new byte[(int) lengthBytes(blockBytes, images.size(), revoked.size())]);
    record.putBytes(0, Block.blank(blockBytes, DESCRIPTOR).bytes(), 0, Block.HEADER_BYTES);
    record.addCount(images.size());
    record.putInt(REVOKED_COUNT, revoked.size());
    for (int index = 0; index < revoked.size(); index++) {
      record.putLong(REVOKED + index * Long.BYTES, revoked.get(index));
    }
    int at = record.size() - images.size() * blockBytes;
    for (byte[] image : images) {
      record.putBytes(at, image, 0, blockBytes);
      at += blockBytes;
    }
    record.putInt(BODY_CHECKSUM, bodyChecksum(superblock, record));
    Block descriptor = new Block(record.getBytes(0, blockBytes));
    record.putBytes(0, descriptor.sealed(superblock.seed(), address, commit), 0, blockBytes);
    return record.bytes();
  }

  /** Whether all of a record, whose descriptor is intact, reached the disk. */
  public static boolean isWhole(Superblock superblock, Block record) {
    int blockBytes = superblock.geometry().blockBytes();
    if (record.getInt(BODY_CHECKSUM) != bodyChecksum(superblock, record)) {
      return false;
    }
    for (int at = record.size() - record.count() * blockBytes;
        at < record.size();
        at += blockBytes) {
      Block image = new Block(record.getBytes(at, blockBytes));
      if (!image.hasValidChecksum(superblock.seed()) || image.commit() != record.commit()) {
        return false;
      }
    }
    return true;
  }

  private static int bodyChecksum(Superblock superblock, Block record) {
    int blockBytes = superblock.geometry().blockBytes();
    return Block.checksum(
        superblock.seed(), record.bytes(), blockBytes, record.size() - blockBytes);
  }

  /** Takes a whole record apart. */
  public static JournalRecord decode(Geometry geometry, Block record) {
    List<Long> revoked = new ArrayList<>();
    for (int index = 0; index < record.getInt(REVOKED_COUNT); index++) {
      revoked.add(record.getLong(REVOKED + index * Long.BYTES));
    }
    List<byte[]> images = new ArrayList<>();
    int blockBytes = geometry.blockBytes();
    for (int at = record.size() - record.count() * blockBytes;
        at < record.size();
        at += blockBytes) {
      Block image = new Block(record.getBytes(at, blockBytes));
      long address = image.address();
      long intoJournal = address - geometry.journalAddress();
      DamageException.require(
          geometry.holdsBlock(address)
              && !Geometry.SUPERBLOCK_ADDRESSES.contains(address)
              && (intoJournal < 0 || intoJournal >= geometry.journalBytes()),
          "a journal record holds a block with an impossible address");
      images.add(image.bytes());
    }
    return new JournalRecord(images, revoked);
  }
}
