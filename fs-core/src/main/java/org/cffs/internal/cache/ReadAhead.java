package org.cffs.internal.cache;

import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.jspecify.annotations.Nullable;

/**
 * Decides what to read that nobody has asked for. There are three reasons to:
 *
 * <ul>
 *   <li>A miss brings in the rest of its group, for as long as that pays and the cache has room.
 *   <li>A miss near much recent reading brings in a larger part of the disk. This serves readers
 *       that take a tree in any order.
 *   <li>Misses that follow each other on the disk start a stream, which is read in the background.
 *       Where seeks are dear, one miss is enough.
 * </ul>
 */
final class ReadAhead {
  private static final int MIN_WINDOW_BYTES = 16 << 10;
  private static final int MISSES_PER_REVIEW = 16;
  private static final int MIN_LOCAL_READS = 32;
  private static final int STREAMS = 16;
  private static final long READ_ALONG_BYTES = 256 << 10;
  private static final long MAX_AHEAD_BYTES = 8 << 20;

  // The limits of the longest read, which is as long as the device needs to spend most of its time
  // transferring.
  private static final long MIN_LONG_READ_BYTES = 1 << 20;
  private static final long MAX_LONG_READ_BYTES = 4 << 20;

  /** A reader who is moving forward over the disk. */
  static final class Stream {
    /** The first byte that has not been requested. */
    long next;

    /** How much its reader has consumed. Read-ahead is in proportion, which bounds the waste. */
    long consumedBytes;

    /** If it reads one long file, where that file ends if it lies in one piece. */
    long end = Long.MAX_VALUE;

    /** Whether it reads one long file. Only such a stream goes on when the cache has no room. */
    boolean isOfOneFile() {
      return end != Long.MAX_VALUE;
    }
  }

  private final Geometry geometry;
  private final boolean groupsFiles;
  private final RequestCost cost;
  private final RecentReads recent = new RecentReads();
  private final long maxWindowBytes;
  private final long maxAheadBytes;
  private final @Nullable Stream[] streams = new Stream[STREAMS];
  private int oldestStream;

  /** How much of a group a miss reads at present. */
  private long windowBytes;

  // Since the window was last reviewed.
  private int misses;
  private long prefetchedBytes;
  private long savedBytes;

  private long lastUsedEnd;

  /** How many reads of groups in a row have each been near the one before. */
  private long localReads;

  ReadAhead(Geometry geometry, boolean groupsFiles, long cacheBytes, RequestCost cost) {
    this.geometry = geometry;
    this.groupsFiles = groupsFiles;
    this.cost = cost;
    maxAheadBytes = Math.min(MAX_AHEAD_BYTES, Long.highestOneBit(cacheBytes / 16));
    maxWindowBytes = Math.min(geometry.groupBytes(), maxAheadBytes);
    windowBytes = maxWindowBytes;
  }

  private boolean isGrouped(ReadKind kind) {
    return groupsFiles && (kind == ReadKind.DIRECTORY || kind == ReadKind.SMALL_FILE);
  }

  private boolean isPartOfTree(ReadKind kind) {
    return isGrouped(kind) || (groupsFiles && kind.isMediumFile());
  }

  /** Whether reading has stayed in one part of the disk for a while. */
  boolean isLocal() {
    return localReads >= MIN_LOCAL_READS;
  }

  private long longReadBytes() {
    long worthwhile = Math.max(MIN_LONG_READ_BYTES, Long.highestOneBit(8 * cost.bytes()));
    return Math.min(worthwhile, Math.min(MAX_LONG_READ_BYTES, maxAheadBytes / 2));
  }

  /**
   * What a miss should read, if none of it is cached.
   *
   * @param hasRoom whether prefetching would leave earlier prefetched data in the cache
   */
  Range window(Range needed, long moreBytes, ReadKind kind, boolean hasRoom) {
    long address = needed.offsetBytes();
    long start = address;
    long end = address + needed.lengthBytes() + readAlongBytes(address, moreBytes, kind);
    if (isGrouped(kind)) {
      // Without room, the window is read only if it adds little to the cost of the request.
      long bytes =
          hasRoom || windowBytes <= cost.bytes() / 2 ? windowBytes : geometry.fragmentBytes();
      start = kind == ReadKind.SMALL_FILE ? Align.down(address, bytes) : address;
      end = Math.max(end, start + bytes);
    }
    long wideBytes = hasRoom && isPartOfTree(kind) ? wideBytes(address) : 0;
    if (wideBytes > maxWindowBytes) {
      start = Math.min(start, Align.down(address, wideBytes));
      end = Math.max(end, Align.down(address, wideBytes) + wideBytes);
    }
    end = Math.min(Align.up(end, geometry.fragmentBytes()), geometry.sizeBytes());
    return new Range(start, end - start);
  }

  /** How much to read around a miss, by what has been used near it. */
  private long wideBytes(long address) {
    long nearBytes = recent.usedNear(address);
    long earned =
        Long.highestOneBit(Math.min(2 * nearBytes, nearBytes * cost.bytes() / maxWindowBytes));
    return Math.max(Math.min(longReadBytes(), earned), leastReadBytes());
  }

  /**
   * The least to read at once, or 0. Where seeks are dear and prefetching pays, a read is long
   * enough that its transfer takes longer than its seek.
   */
  private long leastReadBytes() {
    long bytes = Math.min(longReadBytes(), Long.highestOneBit(2 * cost.bytes()));
    return windowBytes == maxWindowBytes && bytes >= MIN_LONG_READ_BYTES ? bytes : 0;
  }

  /**
   * How much of the rest of a thing a miss reads. Whoever starts a medium file will probably go on,
   * and whoever goes on will probably finish.
   */
  private long readAlongBytes(long address, long moreBytes, ReadKind kind) {
    return switch (kind) {
      case MEDIUM_FILE -> Math.min(moreBytes, READ_ALONG_BYTES);
      case INSIDE_MEDIUM_FILE ->
          streamAt(address, 0) == null ? 0 : Math.min(moreBytes, maxAheadBytes);
      case LONG_FILE -> 0;
      case ALONE, DIRECTORY, SMALL_FILE -> moreBytes;
    };
  }

  private @Nullable Stream streamAt(long address, long toleranceBytes) {
    for (Stream stream : streams) {
      if (stream != null && address >= stream.next && address - stream.next <= toleranceBytes) {
        return stream;
      }
    }
    return null;
  }

  /**
   * Notes that bytes were read from the cache for the first time, and how many of those nobody had
   * asked for.
   */
  void used(long address, long bytes, long prefetched, ReadKind kind) {
    // All that is read of a medium file counts as used, whether or not it was prefetched.
    if (isPartOfTree(kind)) {
      recent.used(address, kind.isMediumFile() ? bytes : prefetched);
    }
    if (isGrouped(kind) && prefetched > 0) {
      // A directory's next block would have come with the one before it, and saves no request.
      savedBytes +=
          prefetched + (kind == ReadKind.DIRECTORY && address == lastUsedEnd ? 0 : cost.bytes());
    }
    if (isGrouped(kind)) {
      localReads = Math.abs(address - lastUsedEnd) < MAX_AHEAD_BYTES ? localReads + 1 : 0;
      lastUsedEnd = address + bytes;
    }
  }

  /**
   * Notes a miss with so much of its file still to come, and returns the stream to advance, if any.
   */
  @Nullable Stream missed(Buffer buffer, ReadKind kind, long moreBytes, boolean cacheIsFull) {
    if (isPartOfTree(kind)) {
      recent.prefetched(buffer.address, buffer.unusedPrefetchBytes);
    }
    if (isGrouped(kind)) {
      review(buffer.bytes.length - buffer.demandedBytes, cacheIsFull);
    } else if (!kind.isLargeFile()) {
      return null;
    }
    long tolerance =
        isGrouped(kind) ? Math.max(windowBytes, cost.bytes() / 2) : 2L * buffer.bytes.length;
    long fileEnd =
        Align.up(buffer.end() + Math.min(moreBytes, geometry.sizeBytes()), geometry.blockBytes());
    long end = kind == ReadKind.LONG_FILE ? fileEnd : Long.MAX_VALUE;
    Stream continued = streamAt(buffer.address, tolerance);
    if (continued != null) {
      continued.next = buffer.end();
      continued.end = end;
      // Reading on in one file does not show that the file after it will be wanted.
      return kind == ReadKind.INSIDE_MEDIUM_FILE ? null : continued;
    }
    Stream stream = new Stream();
    stream.next = buffer.end();
    stream.end = end;

    streams[oldestStream] = stream;
    oldestStream = (oldestStream + 1) % STREAMS;
    // After a dear seek, going on costs little, and the disk would otherwise idle meanwhile.
    if (isPartOfTree(kind) && leastReadBytes() > 0 && isFullChunk(buffer)) {
      return stream;
    }
    stream.consumedBytes = buffer.bytes.length;
    return null;
  }

  /**
   * Every few misses, halves or doubles the window by how much prefetching has saved. Until the
   * cache is full it favours a large window, since prefetched data then stays for long.
   */
  private void review(long bytes, boolean cacheIsFull) {
    prefetchedBytes += bytes;
    if (++misses < MISSES_PER_REVIEW) {
      return;
    }
    long enoughBytes = cacheIsFull ? prefetchedBytes / 4 * 3 : prefetchedBytes / 8;
    if (savedBytes < enoughBytes) {
      windowBytes = Math.max(Math.max(MIN_WINDOW_BYTES, geometry.blockBytes()), windowBytes / 2);
    } else if (savedBytes > enoughBytes * 4 / 3) {
      windowBytes = Math.min(maxWindowBytes, windowBytes * 2);
    }

    misses = 0;
    prefetchedBytes = 0;
    savedBytes = 0;
  }

  /** Whether a buffer is as long as those of a stream that has come far. */
  static boolean isFullChunk(Buffer buffer) {
    return buffer.bytes.length >= MIN_LONG_READ_BYTES;
  }

  /** The next range to read for a stream whose reader has got to this address, if one is due. */
  @Nullable Range nextChunk(Stream stream, long reached) {
    long least = Math.min(Math.max(2 * maxWindowBytes, 4 * cost.bytes()), 2 * stream.consumedBytes);
    long ahead = Math.min(maxAheadBytes, Math.max(least, stream.consumedBytes / 4));
    long chunk =
        Math.max(
            Math.min(longReadBytes(), Math.max(leastReadBytes(), Long.highestOneBit(ahead / 2))),
            geometry.blockBytes());
    long start = stream.next;
    long end = Math.min(stream.end, geometry.sizeBytes());
    if (start + chunk / 2 > reached + ahead || start >= end) {
      return null;
    }
    stream.next = Math.min(start + chunk, end);
    return new Range(start, stream.next - start);
  }
}
