package org.cffs.cli;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;

/** Reads where the partitions of a GPT or a DOS table start and end. */
public final class Partitions {
  private static final short BOOT_MARK = (short) 0xAA55;
  private static final int DOS_ENTRIES = 446;
  private static final int DOS_ENTRY_BYTES = 16;
  private static final Set<Integer> EXTENDED_TYPES = Set.of(0x05, 0x0F, 0x85);
  private static final int MAX_LOGICAL_PARTITIONS = 256;
  private static final long GPT_MAGIC = 0x5452415020494645L;
  private static final int GPT_ENTRY_BYTES = 128;
  private static final int MAX_GPT_ENTRIES = 1024;

  private record Partition(long startBytes, long endBytes) {}

  private Partitions() {}

  /** How far it is from an offset to the next edge of a partition; unbounded if there is none. */
  public static long roomAt(Path disk, int sectorBytes, long offsetBytes) throws IOException {
    return list(disk, sectorBytes).stream()
        .flatMapToLong(partition -> LongStream.of(partition.startBytes, partition.endBytes))
        .filter(edge -> edge > offsetBytes)
        .map(edge -> edge - offsetBytes)
        .min()
        .orElse(Long.MAX_VALUE);
  }

  /** Whether a partition starts exactly at the offset. */
  public static boolean startsAt(Path disk, int sectorBytes, long offsetBytes) throws IOException {
    return list(disk, sectorBytes).stream()
        .anyMatch(partition -> partition.startBytes == offsetBytes);
  }

  /** Where the partitions start, in the order of the table. */
  static List<Long> starts(Path disk, int sectorBytes) throws IOException {
    return list(disk, sectorBytes).stream()
        .map(Partition::startBytes)
        .filter(start -> start > 0)
        .toList();
  }

  private static List<Partition> list(Path disk, int sectorBytes) throws IOException {
    List<Partition> found = new ArrayList<>();
    try (FileChannel file = FileChannel.open(disk)) {
      if (!readGpt(file, 512, found) && !readGpt(file, 4096, found)) {
        readDos(file, sectorBytes, found);
      }
    }
    return found;
  }

  private static boolean readGpt(FileChannel file, int sectorBytes, List<Partition> found)
      throws IOException {
    ByteBuffer header = read(file, sectorBytes, 512);
    if (header.getLong(0) != GPT_MAGIC || header.getInt(84) != GPT_ENTRY_BYTES) {
      return false;
    }
    int count = Math.max(0, Math.min(header.getInt(80), MAX_GPT_ENTRIES));
    long entriesAt = Integer.toUnsignedLong(header.getInt(72)) * sectorBytes;
    ByteBuffer entries = read(file, entriesAt, count * GPT_ENTRY_BYTES);
    for (int at = 0; at < entries.capacity(); at += GPT_ENTRY_BYTES) {
      if (entries.getLong(at) != 0) {
        found.add(
            new Partition(
                entries.getLong(at + 32) * sectorBytes,
                (entries.getLong(at + 40) + 1) * sectorBytes));
      }
    }
    return true;
  }

  private static void readDos(FileChannel file, int sectorBytes, List<Partition> found)
      throws IOException {
    ByteBuffer table = read(file, 0, 512);
    if (table.getShort(510) == BOOT_MARK) {
      for (int at = DOS_ENTRIES; at < 510; at += DOS_ENTRY_BYTES) {
        Partition partition = dosEntry(table, at, 0, sectorBytes);
        found.add(partition);
        if (isExtended(table, at)) {
          readLogical(file, sectorBytes, partition.startBytes, found);
        }
      }
    }
  }

  /** Each table in the chain holds a partition, counted from itself, and a link to the next. */
  private static void readLogical(
      FileChannel file, int sectorBytes, long extendedBytes, List<Partition> found)
      throws IOException {
    int link = DOS_ENTRIES + DOS_ENTRY_BYTES;
    long tableBytes = extendedBytes;
    for (int count = 0; count < MAX_LOGICAL_PARTITIONS; count++) {
      ByteBuffer table = read(file, tableBytes, 512);
      if (table.getShort(510) != BOOT_MARK) {
        return;
      }
      found.add(dosEntry(table, DOS_ENTRIES, tableBytes, sectorBytes));
      if (!isExtended(table, link)) {
        return;
      }
      tableBytes = dosEntry(table, link, extendedBytes, sectorBytes).startBytes;
    }
  }

  private static Partition dosEntry(ByteBuffer table, int at, long baseBytes, int sectorBytes) {
    long startBytes = baseBytes + Integer.toUnsignedLong(table.getInt(at + 8)) * sectorBytes;
    long lengthBytes = Integer.toUnsignedLong(table.getInt(at + 12)) * sectorBytes;
    return new Partition(startBytes, startBytes + lengthBytes);
  }

  private static boolean isExtended(ByteBuffer table, int at) {
    return EXTENDED_TYPES.contains(Byte.toUnsignedInt(table.get(at + 4)));
  }

  /** What lies beyond the end reads as zeros. */
  private static ByteBuffer read(FileChannel file, long offsetBytes, int lengthBytes)
      throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(lengthBytes).order(ByteOrder.LITTLE_ENDIAN);
    file.read(bytes, offsetBytes);
    return bytes;
  }
}
