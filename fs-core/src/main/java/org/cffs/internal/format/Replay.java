package org.cffs.internal.format;

import java.io.IOException;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.cffs.api.Device;

/**
 * What the journal holds. Reading it writes nothing.
 *
 * @param images the newest committed content of each block that may not be home yet, by address
 * @param lastData the data that was written with the last record, by address. Recovery writes it
 *     again, since after a failed flush the host's page cache can show what its disk lacks.
 * @param nextCommit the number of the first commit that is not in it
 * @param recordBytes the length of its records
 */
public record Replay(
    SortedMap<Long, byte[]> images, Map<Long, byte[]> lastData, long nextCommit, long recordBytes) {
  private static final int SCAN_BYTES = 1 << 20;

  /**
   * Reads the records up to the first that is not whole. If the last record's data did not all
   * reach the disk, that record is not applied, but its commit number is not reused.
   * DamageException if commits are lost.
   */
  public static Replay read(Device device, Superblock superblock) throws IOException {
    Geometry geometry = superblock.geometry();
    int blockBytes = geometry.blockBytes();
    long end = geometry.journalAddress() + geometry.journalBytes();
    Block head = read(device, geometry.journalAddress(), blockBytes);
    BlockCheck.verify(superblock, head, geometry.journalAddress(), JournalRecord.HEAD);
    TreeMap<Long, byte[]> images = new TreeMap<>();
    long commit = head.commit();
    long address = geometry.journalAddress() + blockBytes;
    Block lastDescriptor = null;
    JournalRecord last = null;
    while (address < end) {
      Block descriptor = read(device, address, blockBytes);
      long length = JournalRecord.lengthBytes(descriptor);
      if (!isDescriptor(superblock, descriptor, address)
          || descriptor.commit() != commit
          || length > end - address) {
        break;
      }
      // This record was begun, so the one before it had been flushed with its data.
      if (last != null) {
        apply(last, images);
      }
      lastDescriptor = descriptor;
      last = JournalRecord.read(device, superblock, descriptor);
      if (last == null) {
        break;
      }
      address += length;
      commit++;
    }
    Map<Long, byte[]> data =
        last == null || lastDescriptor == null
            ? null
            : DataChecksum.readData(device, superblock, lastDescriptor);
    if (last != null && data != null) {
      apply(last, images);
    }
    if ((superblock.state() & Superblock.IN_USE) != 0) {
      requireNoLaterCommit(device, superblock, address, commit);
    }
    return new Replay(
        images,
        data == null ? Map.of() : data,
        commit,
        address - geometry.journalAddress() - blockBytes);
  }

  private static void apply(JournalRecord record, Map<Long, byte[]> images) {
    record.revoked().forEach(images::remove);
    record.images().forEach(image -> images.put(new Block(image).address(), image));
  }

  /**
   * Throws if a later commit follows the point where replay stopped. A crash can tear only the last
   * record, so that means a durable one was damaged.
   */
  private static void requireNoLaterCommit(
      Device device, Superblock superblock, long from, long commit) throws IOException {
    Geometry geometry = superblock.geometry();
    long end = geometry.journalAddress() + geometry.journalBytes();
    byte[] bytes = new byte[(int) Math.min(SCAN_BYTES, end - from)];
    Block chunk = new Block(bytes);
    for (long start = from; start < end; start += SCAN_BYTES) {
      int length = (int) Math.min(SCAN_BYTES, end - start);
      device.read(start, bytes, length);
      for (int at = 0; at < length; at += geometry.blockBytes()) {
        if (chunk.getInt(at) == JournalRecord.DESCRIPTOR.kind().magic()) {
          Block block = new Block(chunk.getBytes(at, geometry.blockBytes()));
          if (isDescriptor(superblock, block, start + at) && block.commit() > commit) {
            throw new DamageException("commit " + commit + " in the journal is damaged");
          }
        }
      }
    }
  }

  private static boolean isDescriptor(Superblock superblock, Block block, long address) {
    return block.is(JournalRecord.DESCRIPTOR)
        && block.address() == address
        && block.hasValidChecksum(superblock.seed());
  }

  private static Block read(Device device, long address, int length) throws IOException {
    byte[] bytes = new byte[length];
    device.read(address, bytes, length);
    return new Block(bytes);
  }
}
