package org.cffs.internal.cache;

import it.unimi.dsi.fastutil.objects.ObjectLinkedOpenHashSet;
import java.util.BitSet;
import java.util.concurrent.CompletableFuture;
import org.cffs.internal.cache.ReadStreams.ReadStream;
import org.cffs.internal.format.Geometry;
import org.jspecify.annotations.Nullable;

/** Bytes for a run of the disk. They do not change while it is pinned, so I/O needs no lock. */
public final class Buffer {
  final long address;
  final byte[] bytes;

  /** Set while the bytes are being read, and completed when that ends, however it ends. */
  @Nullable CompletableFuture<Boolean> arrival;

  /** The stream to advance when this buffer is first read from. */
  @Nullable ReadStream stream;

  /** While it is pinned, it is not evicted. */
  int pins;

  /** How many of its bytes the cache still serves; later writes may cover some. */
  long mappedBytes;

  /** Whether it is unlikely to be wanted again, and so goes as soon as it is unpinned. */
  boolean dropBehind;

  /** How much of it has been read as the content of files, or has been freed. */
  long spentBytes;

  /** The bytes that the miss asked for, and that the request has not read yet. */
  long demandedBytes;

  /** The bytes that were prefetched, and that nobody has read yet. */
  long unusedPrefetchBytes;

  /** The sectors that have been read from it, if any have. */
  @Nullable BitSet readSectors;

  /** When it was last used, by the cache's count of uses. */
  long lastUse;

  /** How much of it the eviction queues count as not worth keeping. */
  long spareBytes;

  /** The eviction queue that it is in, if it is not pinned. */
  @Nullable ObjectLinkedOpenHashSet<Buffer> queue;

  public Buffer(long address, byte[] bytes) {
    this.address = address;
    this.bytes = bytes;
  }

  /** Marks a range of the disk as read from this buffer, and returns how much was newly read. */
  long markRead(long from, long lengthBytes) {
    readSectors =
        readSectors == null ? new BitSet(bytes.length / Geometry.SECTOR_BYTES) : readSectors;
    int first = (int) ((from - address) / Geometry.SECTOR_BYTES);
    int end = (int) ((from - address + lengthBytes - 1) / Geometry.SECTOR_BYTES) + 1;
    int fresh = Math.min(end, readSectors.nextClearBit(first));
    readSectors.set(first, end);
    return (long) (end - fresh) * Geometry.SECTOR_BYTES;
  }

  /** Counts a prefetched range as read, since nobody will want it from this buffer. */
  void writeOff(long from, long lengthBytes) {
    unusedPrefetchBytes -= Math.min(unusedPrefetchBytes, markRead(from, lengthBytes));
  }

  public long address() {
    return address;
  }

  public byte[] bytes() {
    return bytes;
  }

  public long end() {
    return address + bytes.length;
  }
}
