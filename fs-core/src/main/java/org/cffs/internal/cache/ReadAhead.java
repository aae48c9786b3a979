package org.cffs.internal.cache;

import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.jspecify.annotations.Nullable;

/**
 * Decides what to read that nobody has asked for: the rest of a group on a miss, and what follows
 * when misses come in the order of the disk. Both shrink when what they bring goes unused.
 */
final class ReadAhead {
  private static final int MIN_WINDOW_BYTES = 16 << 10;
  private static final int MISSES_PER_REVIEW = 16;
  private static final int STREAMS = 8;
  private static final long MAX_AHEAD_BYTES = 8 << 20;
  private static final long MAX_CHUNK_BYTES = 1 << 20;

  /** A reader who is moving forward over the disk. */
  static final class Stream {
    /** The first byte that has not been requested. */
    long next;

    /** How far it has come. It may run ahead by a part of that, which bounds the waste. */
    long consumedBytes;
  }

  private final Geometry geometry;
  private final boolean groupsFiles;
  private final long maxWindowBytes;
  private final long maxAheadBytes;
  private final @Nullable Stream[] streams = new Stream[STREAMS];
  private int oldestStream;
  private long windowBytes;
  private int misses;
  private long prefetchedBytes;
  private long usedBytes;

  ReadAhead(Geometry geometry, boolean groupsFiles, long cacheBytes) {
    this.geometry = geometry;
    this.groupsFiles = groupsFiles;
    maxAheadBytes = Math.min(MAX_AHEAD_BYTES, Long.highestOneBit(cacheBytes / 16));
    maxWindowBytes = Math.min(geometry.groupBytes(), maxAheadBytes);
    windowBytes = maxWindowBytes;
  }

  private boolean isGrouped(ReadKind access) {
    return groupsFiles && (access == ReadKind.DIRECTORY || access == ReadKind.SMALL_FILE);
  }

  /** What a miss should read, if none of it is cached. */
  Range window(long address, long wantedBytes, ReadKind access) {
    long start = address;
    long end = address + wantedBytes;
    if (isGrouped(access)) {
      start = access == ReadKind.SMALL_FILE ? Align.down(address, windowBytes) : address;
      end = Math.max(end, start + windowBytes);
    }
    return new Range(start, Math.min(end, geometry.sizeBytes()) - start);
  }

  /** Notes that prefetched bytes have been wanted after all. */
  void used(long bytes, ReadKind access) {
    if (isGrouped(access)) {
      usedBytes += bytes;
    }
  }

  /** Notes a miss, and returns the stream that it continues, if it does. */
  @Nullable Stream missed(Buffer buffer, ReadKind access) {
    if (isGrouped(access)) {
      review(buffer.unusedPrefetchBytes);
    } else if (access != ReadKind.LARGE_FILE) {
      return null;
    }
    long tolerance = isGrouped(access) ? windowBytes : 2L * buffer.bytes.length;
    for (Stream stream : streams) {
      if (stream != null
          && buffer.address >= stream.next
          && buffer.address - stream.next <= tolerance) {
        stream.next = buffer.end();
        return stream;
      }
    }
    Stream stream = new Stream();
    stream.next = buffer.end();
    stream.consumedBytes = buffer.bytes.length;
    streams[oldestStream] = stream;
    oldestStream = (oldestStream + 1) % STREAMS;
    return null;
  }

  private void review(long bytes) {
    prefetchedBytes += bytes;
    if (++misses < MISSES_PER_REVIEW) {
      return;
    }
    if (usedBytes < prefetchedBytes / 16) {
      windowBytes = Math.max(Math.max(MIN_WINDOW_BYTES, geometry.blockBytes()), windowBytes / 2);
    } else if (usedBytes > prefetchedBytes / 4) {
      windowBytes = Math.min(maxWindowBytes, windowBytes * 2);
    }
    misses = 0;
    prefetchedBytes = 0;
    usedBytes = 0;
  }

  /** Whether a buffer is as long as those of a stream that has come far. */
  static boolean isFullChunk(Buffer buffer) {
    return buffer.bytes.length >= MAX_CHUNK_BYTES;
  }

  /** The next range to read for a stream whose reader has got to this address, if one is due. */
  @Nullable Range nextChunk(Stream stream, long reached) {
    long least = Math.min(2 * maxWindowBytes, 2 * stream.consumedBytes);
    long ahead = Math.min(maxAheadBytes, Math.max(least, stream.consumedBytes / 4));
    long chunk =
        Math.min(MAX_CHUNK_BYTES, Math.max(Long.highestOneBit(ahead / 2), geometry.blockBytes()));
    long start = stream.next;
    if (start + chunk / 2 > reached + ahead || start >= geometry.sizeBytes()) {
      return null;
    }
    stream.next = Math.min(start + chunk, geometry.sizeBytes());
    return new Range(start, stream.next - start);
  }
}
