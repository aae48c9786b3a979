package org.cffs.internal.cache;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Bytes for a run of the disk. They do not change while it is pinned, so I/O needs no lock. */
public final class Buffer {
  final long address;
  final byte[] bytes;

  /** Set while the bytes are being read, and completed when that ends, however it ends. */
  @Nullable CompletableFuture<Boolean> arrival;

  /** The stream to push on when this read-ahead is first used. */
  ReadAhead.@Nullable Stream stream;

  /** While it is pinned, it is not evicted. */
  int pins;

  /** How many of its bytes the cache still serves; later writes may cover some. */
  long mappedBytes;

  /** Whether it is unlikely to be wanted again, and so goes as soon as it is unpinned. */
  boolean dropBehind;

  /** How much of it has been read as the content of files. */
  long fileBytes;

  long demandedBytes;
  long unusedPrefetchBytes;

  public Buffer(long address, byte[] bytes) {
    this.address = address;
    this.bytes = bytes;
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
