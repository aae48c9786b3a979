package org.cffs.internal.format;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.CRC32C;
import org.cffs.api.Device;
import org.cffs.api.Feature;
import org.jspecify.annotations.Nullable;

/**
 * The checksum of a range that is written together with a journal record, with no flush between
 * them. A descriptor lists these at the end of its first block.
 */
public record DataChecksum(long address, int lengthBytes, int checksum) {
  public static final int MAX_COUNT = 64;

  /** The most that one record's checksums cover. */
  public static final int MAX_TOTAL_BYTES = 1 << 20;

  /**
   * A record with checksums revokes at most this many blocks, so that the revoked addresses and the
   * checksums both fit in its first block.
   */
  public static final int MAX_REVOKED = 256;

  private static final int COUNT = 48;
  private static final int BYTES = 16;
  private static final int LENGTH = 8;
  private static final int CHECKSUM = 12;

  /** The checksum of these pieces, which lie side by side from an address on. */
  public static DataChecksum of(Superblock superblock, long address, List<byte[]> pieces) {
    CRC32C crc = Block.seededChecksum(superblock.seed());
    pieces.forEach(crc::update);
    int lengthBytes = pieces.stream().mapToInt(piece -> piece.length).sum();
    return new DataChecksum(address, lengthBytes, (int) crc.getValue());
  }

  static void putAll(Block descriptor, List<DataChecksum> checksums) {
    descriptor.putInt(COUNT, checksums.size());
    int at = descriptor.size();
    for (DataChecksum entry : checksums) {
      at -= BYTES;
      descriptor.putLong(at, entry.address);
      descriptor.putInt(at + LENGTH, entry.lengthBytes);
      descriptor.putInt(at + CHECKSUM, entry.checksum);
    }
  }

  /** The data that an intact descriptor has checksums for, by address, or null if any differs. */
  public static @Nullable Map<Long, byte[]> readData(
      Device device, Superblock superblock, Block descriptor) throws IOException {
    long count = superblock.has(Feature.ONEFLUSH) ? descriptor.getUnsignedInt(COUNT) : 0;
    DamageException.require(count <= MAX_COUNT, "a journal record has too many checksums");
    Map<Long, byte[]> data = new TreeMap<>();
    long totalBytes = 0;
    for (int index = 1; index <= count; index++) {
      int at = descriptor.size() - index * BYTES;
      long address = descriptor.getLong(at);
      long lengthBytes = descriptor.getUnsignedInt(at + LENGTH);
      totalBytes += lengthBytes;
      DamageException.require(
          totalBytes <= MAX_TOTAL_BYTES
              && address >= 0
              && address <= superblock.geometry().sizeBytes() - lengthBytes,
          "a journal record has a checksum of an impossible range");
      byte[] found = read(device, address, (int) lengthBytes);
      if (Block.checksum(superblock.seed(), found, 0, found.length)
          != descriptor.getInt(at + CHECKSUM)) {
        return null;
      }
      data.put(address, found);
    }
    return data;
  }

  /** A read error may be temporary, so it fails the replay instead of dropping the commit. */
  private static byte[] read(Device device, long address, int lengthBytes) throws IOException {
    byte[] bytes = new byte[lengthBytes];
    try {
      device.read(address, bytes, lengthBytes);
    } catch (IOException e) {
      throw new IOException(
          "cannot read the last commit's data at byte %d (%s); copy the device with ddrescue and use the copy"
              .formatted(address, e.getMessage()),
          e);
    }
    return bytes;
  }
}
