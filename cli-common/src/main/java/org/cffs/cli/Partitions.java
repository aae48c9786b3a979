package org.cffs.cli;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.NavigableSet;
import java.util.TreeSet;

/** Reads where the partitions of a GPT, or the primary ones of a DOS table, start and end. */
public final class Partitions {
  private static final short BOOT_MARK = (short) 0xAA55;
  private static final int DOS_ENTRIES = 446;
  private static final int DOS_ENTRY_BYTES = 16;
  private static final long GPT_MAGIC = 0x5452415020494645L;
  private static final int GPT_ENTRY_BYTES = 128;
  private static final int MAX_GPT_ENTRIES = 1024;

  private Partitions() {}

  /** How far it is from an offset to the next edge of a partition; unbounded if there is none. */
  public static long roomAt(Path disk, int sectorBytes, long offsetBytes) throws IOException {
    NavigableSet<Long> edges = new TreeSet<>();
    try (FileChannel file = FileChannel.open(disk)) {
      if (!readGpt(file, 512, edges) && !readGpt(file, 4096, edges)) {
        readDos(file, sectorBytes, edges);
      }
    }
    Long edge = edges.higher(offsetBytes);
    return edge == null ? Long.MAX_VALUE : edge - offsetBytes;
  }

  private static boolean readGpt(FileChannel file, int sectorBytes, NavigableSet<Long> edges)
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
        edges.add(entries.getLong(at + 32) * sectorBytes);
        edges.add((entries.getLong(at + 40) + 1) * sectorBytes);
      }
    }
    return true;
  }

  private static void readDos(FileChannel file, int sectorBytes, NavigableSet<Long> edges)
      throws IOException {
    ByteBuffer table = read(file, 0, 512);
    if (table.getShort(510) == BOOT_MARK) {
      for (int at = DOS_ENTRIES; at < 510; at += DOS_ENTRY_BYTES) {
        long start = Integer.toUnsignedLong(table.getInt(at + 8));
        edges.add(start * sectorBytes);
        edges.add((start + Integer.toUnsignedLong(table.getInt(at + 12))) * sectorBytes);
      }
    }
  }

  /** What lies beyond the end reads as zeros. */
  private static ByteBuffer read(FileChannel file, long offsetBytes, int lengthBytes)
      throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(lengthBytes).order(ByteOrder.LITTLE_ENDIAN);
    file.read(bytes, offsetBytes);
    return bytes;
  }
}
