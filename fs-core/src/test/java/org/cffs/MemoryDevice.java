package org.cffs;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.api.Device;

/** A sparse device in memory that counts its requests. */
final class MemoryDevice implements Device {
  private static final int PAGE = 1 << 16;

  final AtomicLong reads = new AtomicLong();
  final AtomicLong readBytes = new AtomicLong();
  final AtomicLong writes = new AtomicLong();
  final AtomicLong writtenBytes = new AtomicLong();

  /** Reads that cover this address fail. */
  volatile long badAddress = -1;

  private final long sizeBytes;
  private final Map<Long, byte[]> pages = new ConcurrentHashMap<>();

  MemoryDevice(long sizeBytes) {
    this.sizeBytes = sizeBytes;
  }

  void resetCounts() {
    reads.set(0);
    readBytes.set(0);
    writes.set(0);
    writtenBytes.set(0);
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
    if (badAddress >= offsetBytes && badAddress < offsetBytes + lengthBytes) {
      throw new IOException("bad sector");
    }
    reads.incrementAndGet();
    readBytes.addAndGet(lengthBytes);
    copy(offsetBytes, into, lengthBytes, false);
  }

  @Override
  public void write(long offsetBytes, byte[] from, int lengthBytes) {
    writes.incrementAndGet();
    writtenBytes.addAndGet(lengthBytes);
    copy(offsetBytes, from, lengthBytes, true);
  }

  private void copy(long offset, byte[] bytes, int length, boolean write) {
    int done = 0;
    while (done < length) {
      byte[] page = pages.computeIfAbsent((offset + done) / PAGE, number -> new byte[PAGE]);
      int within = (int) ((offset + done) % PAGE);
      int count = Math.min(length - done, PAGE - within);
      if (write) {
        System.arraycopy(bytes, done, page, within, count);
      } else {
        System.arraycopy(page, within, bytes, done, count);
      }
      done += count;
    }
  }

  @Override
  public void flush() {}

  @Override
  public void zero(long offsetBytes, long lengthBytes) {
    for (long at = offsetBytes; at < offsetBytes + lengthBytes; at += 512) {
      if (pages.containsKey(at / PAGE)) {
        copy(at, new byte[512], 512, true);
      }
    }
  }

  @Override
  public boolean discard(long offsetBytes, long lengthBytes) {
    return false;
  }

  @Override
  public void close() {}
}
