package org.cffs.internal.tree;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Align;
import org.jspecify.annotations.Nullable;

/**
 * What it costs to read ranges of the disk in a given order, beyond their own bytes. The reader is
 * modelled as read-ahead behaves: it follows several streams, reads over a short gap, and still has
 * what it passed a moment ago. Anything else is a seek.
 */
public final class ReadCost {
  /** A seek counts as this many wasted bytes. A shorter gap is read over. */
  public static final long SEEK_BYTES = 512 << 10;

  private static final int STREAMS = 16;

  /** How much of what a stream has passed is taken to be still cached. */
  private static final long KEPT_BYTES = 4 << 20;

  /** A seek lands on a multiple of this, as the read of a group does. */
  private static final long WINDOW_BYTES = 256 << 10;

  private static final class Stream {
    long start;
    long end;

    /** The gaps that it has read over, less what was later found to lie in them. */
    long skippedBytes;
  }

  private final int blockBytes;

  /** The most recently used is first. */
  private final List<Stream> streams = new ArrayList<>();

  private long seeks;
  private long skippedBytes;

  public ReadCost(int blockBytes) {
    this.blockBytes = blockBytes;
  }

  /** Reads the next range. */
  public void read(Range range) {
    Stream stream = nearest(range.offsetBytes());
    if (stream == null) {
      seeks++;
      startAt(range);
      return;
    }
    long gapBytes = range.offsetBytes() - stream.end;
    long change;
    if (gapBytes < 0) {
      change = -Math.min(stream.skippedBytes, Math.min(range.lengthBytes(), -gapBytes));
    } else {
      // Less than a block is only alignment.
      change = gapBytes < blockBytes ? 0 : gapBytes;
    }
    stream.skippedBytes += change;
    skippedBytes += change;
    advance(stream, range);
  }

  /** Reads a range that is not expected to follow anything, so reaching it costs nothing. */
  void startAt(Range range) {
    Stream stream = nearest(range.offsetBytes());
    if (stream == null) {
      stream = new Stream();
      stream.start = Align.down(range.offsetBytes(), WINDOW_BYTES);
    }
    advance(stream, range);
  }

  private void advance(Stream stream, Range range) {
    stream.end = Math.max(stream.end, range.offsetBytes() + range.lengthBytes());
    stream.start = Math.max(stream.start, stream.end - KEPT_BYTES);
    if (streams.isEmpty() || streams.get(0) != stream) {
      if (!streams.remove(stream) && streams.size() == STREAMS) {
        streams.remove(STREAMS - 1);
      }
      streams.add(0, stream);
    }
  }

  /** The stream that reaches an address with the shortest gap, if any is better than a seek. */
  private @Nullable Stream nearest(long address) {
    Stream nearest = null;
    long shortestGap = SEEK_BYTES;
    for (int i = 0; i < streams.size() && shortestGap > 0; i++) {
      Stream stream = streams.get(i);
      if (address >= stream.start && address - stream.end < shortestGap) {
        nearest = stream;
        shortestGap = address - stream.end;
      }
    }
    return nearest;
  }

  long seeks() {
    return seeks;
  }

  /** The gaps read over, and the seeks. */
  public long wastedBytes() {
    return skippedBytes + seeks * SEEK_BYTES;
  }
}
