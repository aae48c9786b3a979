package org.cffs.internal.format;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.cffs.api.Device;
import org.jspecify.annotations.Nullable;

/**
 * One commit in the journal: a descriptor, then whole sealed blocks, each of which names its own
 * address. The revoked addresses are those of blocks in earlier records that this commit freed.
 *
 * @param checksums of the data that is written with no flush before the record
 */
public record JournalRecord(List<byte[]> images, List<Long> revoked, List<DataChecksum> checksums) {
  public static final BlockId HEAD = BlockId.unowned(BlockKind.JOURNAL_HEAD, 0);
  public static final BlockId DESCRIPTOR = BlockId.unowned(BlockKind.JOURNAL_RECORD, 0);

  private static final int REVOKED_COUNT = 64;
  private static final int BODY_CHECKSUM = 68;
  private static final int REVOKED = 72;
  private static final int READ_BYTES = 1 << 20;

  public JournalRecord(List<byte[]> images, List<Long> revoked) {
    this(images, revoked, List.of());
  }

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

  /**
   * The record as it lies in the journal: the descriptor, and then the images themselves, not
   * copied.
   */
  public List<byte[]> pieces(Superblock superblock, long address, long commit) {
    int blockBytes = superblock.geometry().blockBytes();
    Block head = new Block(new byte[(int) lengthBytes(blockBytes, 0, revoked.size())]);
    head.putBytes(0, Block.blank(blockBytes, DESCRIPTOR).bytes(), 0, Block.HEADER_BYTES);
    head.addCount(images.size());
    head.putInt(REVOKED_COUNT, revoked.size());
    for (int index = 0; index < revoked.size(); index++) {
      head.putLong(REVOKED + index * Long.BYTES, revoked.get(index));
    }
    head.putInt(BODY_CHECKSUM, bodyChecksum(superblock, head, images));
    Block descriptor = new Block(head.getBytes(0, blockBytes));
    DataChecksum.putAll(descriptor, checksums);
    head.putBytes(0, descriptor.sealed(superblock.seed(), address, commit), 0, blockBytes);
    List<byte[]> pieces = new ArrayList<>(List.of(head.bytes()));
    pieces.addAll(images);
    return pieces;
  }

  /** The record as it lies in the journal, copied into one array. */
  public byte[] encode(Superblock superblock, long address, long commit) {
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    pieces(superblock, address, commit).forEach(whole::writeBytes);
    return whole.toByteArray();
  }

  /**
   * Reads the record that an intact descriptor opens, without its checksums of data, or returns
   * null if not all of it reached the disk.
   */
  static @Nullable JournalRecord read(Device device, Superblock superblock, Block descriptor)
      throws IOException {
    int blockBytes = superblock.geometry().blockBytes();
    Block head =
        new Block(
            Arrays.copyOf(
                descriptor.bytes(),
                (int) lengthBytes(blockBytes, 0, descriptor.getUnsignedInt(REVOKED_COUNT))));
    if (head.size() > blockBytes) {
      device.read(descriptor.address(), head.bytes(), head.size());
    }
    List<byte[]> images = new ArrayList<>();
    byte[] chunk = new byte[(int) Math.min(READ_BYTES, (long) descriptor.count() * blockBytes)];
    while (images.size() < descriptor.count()) {
      int length =
          (int) Math.min(chunk.length, (long) (descriptor.count() - images.size()) * blockBytes);
      device.read(
          descriptor.address() + head.size() + (long) images.size() * blockBytes, chunk, length);
      for (int at = 0; at < length; at += blockBytes) {
        Block image = new Block(Arrays.copyOfRange(chunk, at, at + blockBytes));
        if (!image.hasValidChecksum(superblock.seed()) || image.commit() != descriptor.commit()) {
          return null;
        }
        images.add(image.bytes());
      }
    }
    if (head.getInt(BODY_CHECKSUM) != bodyChecksum(superblock, head, images)) {
      return null;
    }
    images.forEach(image -> requirePossible(superblock.geometry(), new Block(image).address()));
    List<Long> revoked = new ArrayList<>();
    for (int index = 0; index < head.getInt(REVOKED_COUNT); index++) {
      revoked.add(head.getLong(REVOKED + index * Long.BYTES));
    }
    return new JournalRecord(images, revoked);
  }

  private static int bodyChecksum(Superblock superblock, Block head, List<byte[]> images) {
    int blockBytes = superblock.geometry().blockBytes();
    CRC32C crc = Block.seededChecksum(superblock.seed());
    crc.update(head.bytes(), blockBytes, head.size() - blockBytes);
    images.forEach(crc::update);
    return (int) crc.getValue();
  }

  private static void requirePossible(Geometry geometry, long address) {
    long intoJournal = address - geometry.journalAddress();
    DamageException.require(
        geometry.holdsBlock(address)
            && !Geometry.SUPERBLOCK_ADDRESSES.contains(address)
            && (intoJournal < 0 || intoJournal >= geometry.journalBytes()),
        "a journal record holds a block with an impossible address");
  }
}
