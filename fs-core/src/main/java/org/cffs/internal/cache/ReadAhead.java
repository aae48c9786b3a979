package org.cffs.internal.cache;

import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.ReadStreams.ReadStream;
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

  private static final int MIN_LOCAL_READS = 32;
  private static final int MIN_SCATTERED_READS = 64;

  private static final long READ_ALONG_BYTES = 256 << 10;
  private static final long MAX_AHEAD_BYTES = 8 << 20;
  private static final int CONSUMED_PER_BYTE_AHEAD = 4;

  // The limits of the longest read, which is as long as the device needs to spend most of its time
  // transferring.
  private static final long MIN_LONG_READ_BYTES = 1 << 20;
  private static final long MAX_LONG_READ_BYTES = 4 << 20;

  private final Geometry geometry;
  private final boolean groupsFiles;
  private final RequestCost cost;
  private final RecentReads recent = new RecentReads();
  private final ReadStreams streams = new ReadStreams();
  private final GroupWindow group;
  private final long maxAheadBytes;

  private long lastUsedEnd;

  /** How many reads of groups in a row have each been near the one before. */
  private long localReads;

  /** How many have been far from the one before, since reading was last local. */
  private long scatteredReads;

  ReadAhead(Geometry geometry, boolean groupsFiles, long cacheBytes, RequestCost cost) {
    this.geometry = geometry;
    this.groupsFiles = groupsFiles;
    this.cost = cost;
    maxAheadBytes = Math.min(MAX_AHEAD_BYTES, Long.highestOneBit(cacheBytes / 16));
    group = new GroupWindow(geometry.blockBytes(), Math.min(geometry.groupBytes(), maxAheadBytes));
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
          hasRoom || group.bytes() <= cost.bytes() / 2
              ? groupReadBytes()
              : geometry.fragmentBytes();
      start = kind == ReadKind.SMALL_FILE ? Align.down(address, bytes) : address;
      end = Math.max(end, start + bytes);
    }
    long wideBytes = hasRoom && isPartOfTree(kind) ? wideBytes(address) : 0;
    if (wideBytes > group.maxBytes()) {
      start = Math.min(start, Align.down(address, wideBytes));
      end = Math.max(end, Align.down(address, wideBytes) + wideBytes);
    }
    end = Math.min(Align.up(end, geometry.fragmentBytes()), geometry.sizeBytes());
    return new Range(start, end - start);
  }

  /**
   * How much of its group a miss reads. Readers in random order will not want the rest soon, so
   * they wait only for as much as pays for the request.
   */
  private long groupReadBytes() {
    long paying = Long.highestOneBit(3 * cost.bytes());
    return scatteredReads < MIN_SCATTERED_READS ? group.bytes() : Math.min(group.bytes(), paying);
  }

  /** How much to read around a miss, by what has been used near it. */
  private long wideBytes(long address) {
    long nearBytes = recent.usedNear(address);
    long earned =
        Long.highestOneBit(Math.min(2 * nearBytes, nearBytes * cost.bytes() / group.maxBytes()));
    return Math.max(Math.min(longReadBytes(), earned), leastReadBytes());
  }

  /**
   * The least to read at once, or 0. Where seeks are dear and prefetching pays, a read is long
   * enough that its transfer takes longer than its seek.
   */
  private long leastReadBytes() {
    long bytes = Math.min(longReadBytes(), Long.highestOneBit(2 * cost.bytes()));
    return group.bytes() == group.maxBytes() && bytes >= MIN_LONG_READ_BYTES ? bytes : 0;
  }

  /**
   * How much of the rest of a thing a miss reads. Whoever starts a medium file will probably go on,
   * and whoever goes on will probably finish.
   */
  private long readAlongBytes(long address, long moreBytes, ReadKind kind) {
    return switch (kind) {
      case MEDIUM_FILE -> Math.min(moreBytes, READ_ALONG_BYTES);
      case INSIDE_MEDIUM_FILE ->
          streams.at(address, 0) == null ? 0 : Math.min(moreBytes, maxAheadBytes);
      case LONG_FILE -> 0;
      case ALONE, DIRECTORY, SMALL_FILE -> moreBytes;
    };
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
      boolean follows = kind == ReadKind.DIRECTORY && address == lastUsedEnd;
      group.saved(prefetched + (follows ? 0 : cost.bytes()));
    }
    if (isGrouped(kind)) {
      localReads = Math.abs(address - lastUsedEnd) < MAX_AHEAD_BYTES ? localReads + 1 : 0;
      scatteredReads = localReads == 0 ? scatteredReads + 1 : isLocal() ? 0 : scatteredReads;
      lastUsedEnd = address + bytes;
    }
  }

  /**
   * Notes a miss with so much of its file still to come, and returns the stream to advance, if any.
   */
  @Nullable ReadStream missed(Buffer buffer, ReadKind kind, long moreBytes, boolean cacheIsFull) {
    if (isPartOfTree(kind)) {
      recent.prefetched(buffer.address, buffer.unusedPrefetchBytes);
    }
    if (isGrouped(kind)) {
      group.missed(buffer.bytes.length - buffer.demandedBytes, cacheIsFull);
    } else if (!kind.isLargeFile()) {
      return null;
    }
    long tolerance =
        isGrouped(kind) ? Math.max(group.bytes(), cost.bytes() / 2) : 2L * buffer.bytes.length;
    long fileEnd =
        Align.up(buffer.end() + Math.min(moreBytes, geometry.sizeBytes()), geometry.blockBytes());

    ReadStream continued = streams.at(buffer.address, tolerance);
    ReadStream stream = continued != null ? continued : streams.start();
    stream.next = buffer.end();
    stream.end = kind == ReadKind.LONG_FILE ? fileEnd : Long.MAX_VALUE;
    if (continued != null) {
      // Reading on in one file does not show that the file after it will be wanted.
      return kind == ReadKind.INSIDE_MEDIUM_FILE ? null : continued;
    }
    // After a dear seek, going on costs little, and the disk would otherwise idle meanwhile.
    if (isPartOfTree(kind) && leastReadBytes() > 0 && isFullChunk(buffer)) {
      return stream;
    }
    stream.consumedBytes = buffer.bytes.length;
    return null;
  }

  /** Whether a buffer is as long as those of a stream that has come far. */
  static boolean isFullChunk(Buffer buffer) {
    return buffer.bytes.length >= MIN_LONG_READ_BYTES;
  }

  /**
   * Notes that a stream's reader has come to its next buffer, which lets the stream run further
   * ahead. A reader of a tree who is waiting for the disk gains nothing from more than two long
   * reads ahead, and the rest would be wasted where the tree ends.
   */
  void reached(ReadStream stream, Buffer buffer) {
    boolean waits = buffer.arrival != null && !stream.isOfOneFile();
    if (!waits || stream.consumedBytes / CONSUMED_PER_BYTE_AHEAD < 2 * longReadBytes()) {
      stream.consumedBytes += buffer.bytes.length;
    }
  }

  /** The next range to read for a stream whose reader has got to this address, if one is due. */
  @Nullable Range nextChunk(ReadStream stream, long reached) {
    long least =
        Math.min(Math.max(2 * group.maxBytes(), 4 * cost.bytes()), 2 * stream.consumedBytes);
    long ahead =
        Math.min(maxAheadBytes, Math.max(least, stream.consumedBytes / CONSUMED_PER_BYTE_AHEAD));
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
