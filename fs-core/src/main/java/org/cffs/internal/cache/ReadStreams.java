package org.cffs.internal.cache;

import org.jspecify.annotations.Nullable;

/** The last few readers that were seen moving forward over the disk. */
final class ReadStreams {
  private static final int STREAMS = 16;

  /** One such reader. */
  static final class ReadStream {
    /** The first byte that has not been requested. */
    long next;

    /** How much its reader has consumed. Read-ahead is in proportion, which bounds the waste. */
    long consumedBytes;

    /** If it reads one long file, where that file would end if it lay in one piece. */
    long end = Long.MAX_VALUE;

    /** Whether it reads one long file. Only such a stream goes on when the cache has no room. */
    boolean isOfOneFile() {
      return end != Long.MAX_VALUE;
    }
  }

  private final @Nullable ReadStream[] streams = new ReadStream[STREAMS];
  private int oldest;

  /** The stream whose next byte is at this address, or at most so far before it. */
  @Nullable ReadStream at(long address, long toleranceBytes) {
    for (ReadStream stream : streams) {
      if (stream != null && address >= stream.next && address - stream.next <= toleranceBytes) {
        return stream;
      }
    }
    return null;
  }

  /** A new stream, in the place of the oldest. */
  ReadStream start() {
    ReadStream stream = new ReadStream();
    streams[oldest] = stream;
    oldest = (oldest + 1) % STREAMS;
    return stream;
  }
}
