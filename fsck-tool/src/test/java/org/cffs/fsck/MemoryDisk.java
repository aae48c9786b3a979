package org.cffs.fsck;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32C;
import org.cffs.api.Device;

/** A sparse device whose pages never change, so that a copy is cheap. It refuses stray requests. */
class MemoryDisk implements Device {
  static final int PAGE_BYTES = 4096;
  private static final byte[] ZEROS = new byte[PAGE_BYTES];

  private final long sizeBytes;
  private final Map<Long, byte[]> pages;

  MemoryDisk(long sizeBytes) {
    this.sizeBytes = sizeBytes;
    pages = new HashMap<>();
  }

  MemoryDisk(MemoryDisk original) {
    sizeBytes = original.sizeBytes;
    pages = new HashMap<>(original.pages);
  }

  /** The addresses of the pages that have been written. */
  List<Long> written() {
    return pages.keySet().stream().sorted().toList();
  }

  /** Whether nothing at all has been written to either since one was copied from the other. */
  boolean isUntouchedCopyOf(MemoryDisk other) {
    return pages.equals(other.pages);
  }

  /** A hash of the content. */
  long fingerprint() {
    long hash = 0;
    for (Map.Entry<Long, byte[]> page : pages.entrySet()) {
      CRC32C crc = new CRC32C();
      crc.update(page.getValue(), 8, PAGE_BYTES - 8);
      hash += crc.getValue() * (2 * page.getKey() + 1) * 0x9E37_79B9_7F4A_7C15L;
    }
    return hash;
  }

  byte[] get(long address, int length) {
    byte[] bytes = new byte[length];
    load(address, bytes, length);
    return bytes;
  }

  void put(long address, byte[] bytes) {
    store(address, bytes, bytes.length);
  }

  void erase(long address, long lengthBytes) {
    for (long page : List.copyOf(pages.keySet())) {
      long from = Math.max(page, address);
      long to = Math.min(page + PAGE_BYTES, address + lengthBytes);
      if (from < to) {
        store(from, ZEROS, (int) (to - from));
      }
    }
  }

  void flip(long address) {
    put(address, new byte[] {(byte) (get(address, 1)[0] ^ 1)});
  }

  Path saveAs(Path file, long offsetBytes) throws IOException {
    try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
      out.setLength(offsetBytes + sizeBytes);
      for (Map.Entry<Long, byte[]> page : pages.entrySet()) {
        out.seek(offsetBytes + page.getKey());
        out.write(page.getValue());
      }
    }
    return file;
  }

  @Override
  public long sizeBytes() {
    return sizeBytes;
  }

  @Override
  public int sectorBytes() {
    return 512;
  }

  @Override
  public void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException {
    load(offsetBytes, into, lengthBytes);
  }

  private void load(long offsetBytes, byte[] into, int lengthBytes) {
    requireInside(offsetBytes, lengthBytes);
    for (int done = 0, count; done < lengthBytes; done += count) {
      int within = (int) ((offsetBytes + done) % PAGE_BYTES);
      count = Math.min(lengthBytes - done, PAGE_BYTES - within);
      System.arraycopy(
          pages.getOrDefault(offsetBytes + done - within, ZEROS), within, into, done, count);
    }
  }

  @Override
  public void write(long offsetBytes, byte[] from, int lengthBytes) throws IOException {
    store(offsetBytes, from, lengthBytes);
  }

  private void store(long offsetBytes, byte[] from, int lengthBytes) {
    requireInside(offsetBytes, lengthBytes);
    for (int done = 0, count; done < lengthBytes; done += count) {
      int within = (int) ((offsetBytes + done) % PAGE_BYTES);
      long start = offsetBytes + done - within;
      count = Math.min(lengthBytes - done, PAGE_BYTES - within);
      byte[] page = Arrays.copyOf(pages.getOrDefault(start, ZEROS), PAGE_BYTES);
      System.arraycopy(from, done, page, within, count);
      pages.put(start, page);
    }
  }

  private void requireInside(long offsetBytes, long lengthBytes) {
    if (offsetBytes < 0 || lengthBytes < 0 || lengthBytes > sizeBytes - offsetBytes) {
      throw new AssertionError(lengthBytes + " bytes at " + offsetBytes + " are off the device");
    }
  }

  @Override
  public void flush() throws IOException {}

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    requireInside(offsetBytes, lengthBytes);
    erase(offsetBytes, lengthBytes);
  }

  @Override
  public boolean discard(long offsetBytes, long lengthBytes) {
    return false;
  }

  @Override
  public void close() {}
}
