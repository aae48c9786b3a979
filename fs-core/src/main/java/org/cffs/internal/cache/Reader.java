package org.cffs.internal.cache;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.Lock;
import java.util.function.Consumer;
import org.cffs.api.DiskException;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.RangeCache.Slice;
import org.cffs.internal.cache.ReadStreams.ReadStream;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.Retry;
import org.jspecify.annotations.Nullable;

/** Reads the disk through the cache. A miss throws a {@link Retry} that fills the cache. */
public final class Reader {
  /** How much stays cached behind a stream, since a reader of a tree goes back about this far. */
  private static final long TRAIL_BYTES = 8 << 20;

  private static final int MIN_TRAIL_CHUNKS = 4;

  private final Lock lock;
  private final RangeCache ranges;
  private final Disk disk;
  private final ReadAhead policy;
  private final Observer observer;
  private final @Nullable Executor prefetcher;
  private final int fragmentBytes;
  private final int groupBytes;
  private final ReadHistory history;
  private final RequestCost cost = new RequestCost();
  private final Deque<Buffer> trail = new ArrayDeque<>();
  private long trailBytes;
  private volatile boolean stopped;

  /** Without a prefetcher, nothing is read in the background. */
  public Reader(
      Lock lock,
      RangeCache ranges,
      Disk disk,
      Geometry geometry,
      boolean groupsFiles,
      long cacheBytes,
      Observer observer,
      @Nullable Executor prefetcher) {
    this.lock = lock;
    this.ranges = ranges;
    this.disk = disk;
    this.prefetcher = prefetcher;
    policy = new ReadAhead(geometry, groupsFiles, cacheBytes, cost);
    groupBytes = geometry.groupBytes();
    history = new ReadHistory(cacheBytes);
    this.observer = observer;
    fragmentBytes = geometry.fragmentBytes();
  }

  /**
   * Copies a range of the disk to the buffer's position, and advances it.
   *
   * @param moreBytes how much after the range belongs to the same thing
   */
  public void read(long address, int length, ByteBuffer into, ReadKind kind, long moreBytes) {
    long end = address + length;
    long at = address;
    while (at < end) {
      Slice slice = ranges.at(at);
      if (slice == null || slice.buffer().arrival != null) {
        long start = Align.down(at, fragmentBytes);
        Range needed = new Range(start, Align.up(end, fragmentBytes) - start);
        throw new Retry(atEnd -> load(needed, kind, moreBytes, atEnd));
      }
      Buffer buffer = slice.buffer();
      int count = (int) (Math.min(end, slice.end()) - at);
      into.put(buffer.bytes, (int) (at - buffer.address), count);
      // The padding of a last fragment is never asked for, and must not pass for unread data.
      used(buffer, at, Math.min(Align.up(at + count, fragmentBytes), slice.end()) - at, kind);
      at += count;
    }
    observer.saw(Event.CACHE_HIT, address, length);
  }

  /** Returns an array, whose content is undefined, for bytes that will be written. */
  public byte[] array(int length) {
    return ranges.array(length);
  }

  /** Says that a range, just read, will not be wanted again soon. */
  public void dropBehind(long address, long length) {
    ranges.dropBehind(address, address + length);
  }

  /** Gives up the read-ahead that has not begun. It needs no lock. */
  public void stop() {
    stopped = true;
  }

  private void used(Buffer buffer, long address, long lengthBytes, ReadKind kind) {
    long bytes = buffer.markRead(address, lengthBytes);
    if (kind != ReadKind.LONG_FILE) {
      history.add(address, lengthBytes);
    }
    buffer.spentBytes += kind.isFileContent() ? bytes : 0;
    long demanded = Math.min(bytes, buffer.demandedBytes);
    long prefetched = Math.min(bytes - demanded, buffer.unusedPrefetchBytes);
    buffer.demandedBytes -= demanded;
    buffer.unusedPrefetchBytes -= prefetched;
    ranges.touch(buffer);
    policy.used(address, bytes, prefetched, kind);
    if (prefetched > 0) {
      observer.saw(Event.PREFETCH_USED, buffer.address, prefetched);
    }
    advanceStream(buffer);
  }

  /** Keeps the buffer's stream ahead of its reader. */
  private void advanceStream(Buffer reached) {
    ReadStream stream = reached.stream;
    if (stream == null || prefetcher == null || stopped) {
      return;
    }
    reached.stream = null;
    if (!stream.isOfOneFile() && !hasRoom()) {
      return;
    }
    policy.reached(stream, reached);
    if (ReadAhead.isFullChunk(reached)) {
      dropTrail(reached);
    }
    for (Range chunk = policy.nextChunk(stream, reached.end());
        chunk != null;
        chunk = policy.nextChunk(stream, reached.end())) {
      long at = chunk.offsetBytes();
      long end = at + chunk.lengthBytes();
      while (at < end) {
        Slice cached = ranges.at(at);
        if (cached == null) {
          Buffer buffer = expect(ranges.uncachedSpan(at, new Range(at, end - at), cost.bytes()), 0);
          buffer.stream = stream;
          prefetcher.execute(() -> prefetch(buffer));
          at = buffer.end();
        } else {
          at = cached.end();
        }
      }
    }
  }

  /**
   * Evicts the file data that a long stream has left behind. Tidying will not need it, since it
   * lies in order already, and the kernel keeps its own copy.
   */
  private void dropTrail(Buffer chunk) {
    trail.add(chunk);
    trailBytes += chunk.bytes.length;
    while (trailBytes > TRAIL_BYTES && trail.size() > MIN_TRAIL_CHUNKS) {
      Buffer oldest = trail.remove();
      trailBytes -= oldest.bytes.length;
      if (oldest.spentBytes >= oldest.bytes.length / 8 * 7L) {
        ranges.dropBehind(oldest);
      }
    }
  }

  /** Enters a buffer that is about to be read, pinned until it has been. */
  private Buffer expect(Range range, long demandedBytes) {
    Buffer buffer = ranges.putInGaps(range, demandedBytes);
    buffer.arrival = new CompletableFuture<>();
    history.applyTo(buffer);
    if (buffer.unusedPrefetchBytes > 0) {
      observer.saw(Event.PREFETCH, buffer.address, buffer.unusedPrefetchBytes);
    }
    return buffer;
  }

  /** A reader who stays in one part of the disk has no more use for what lies unread elsewhere. */
  private boolean hasRoom() {
    return policy.isLocal() || ranges.hasRoom(groupBytes);
  }

  private void prefetch(Buffer buffer) {
    if (stopped) {
      arrive(buffer, false);
      return;
    }
    try {
      fill(buffer);
    } catch (DiskException expected) {
      // Whoever needs these bytes will read them again, and get the error then.
    }
  }

  private void fill(Buffer buffer) {
    boolean filled = false;
    try {
      long startNanos = System.nanoTime();
      disk.read(buffer.address, buffer.bytes);
      // Without background threads, the same calls must always make the same requests.
      if (prefetcher != null) {
        cost.record(buffer.address, buffer.bytes.length, startNanos, System.nanoTime());
      }
      filled = true;
    } finally {
      arrive(buffer, filled);
    }
  }

  private void arrive(Buffer buffer, boolean filled) {
    lock.lock();
    try {
      if (buffer.arrival != null) {
        buffer.arrival.complete(filled);
      }
      buffer.arrival = null;
      if (!filled) {
        ranges.unmap(buffer);
      }
      ranges.unpin(buffer);
    } finally {
      lock.unlock();
    }
  }

  /**
   * Loads a range with read-ahead. If that fails it reads the range alone, since a bad sector
   * elsewhere in the group must not fail this request.
   */
  private void load(Range needed, ReadKind kind, long moreBytes, Consumer<Runnable> atEnd) {
    DiskException failure = tryLoad(needed, kind, moreBytes, atEnd);
    if (failure != null) {
      failure = tryLoad(needed, ReadKind.ALONE, 0, atEnd);
    }
    if (failure != null) {
      throw failure;
    }
  }

  /** Brings in the start of the range at least, and keeps it until the request ends. */
  private @Nullable DiskException tryLoad(
      Range needed, ReadKind kind, long moreBytes, Consumer<Runnable> atEnd) {
    Buffer buffer;
    CompletableFuture<Boolean> arrival;
    Slice slice;
    lock.lock();
    try {
      slice = ranges.at(needed.offsetBytes());
      buffer = slice == null ? plan(needed, kind, moreBytes) : slice.buffer();
      arrival = buffer.arrival;
      ranges.pin(buffer);
      atEnd.accept(() -> ranges.unpin(buffer));
      advanceStream(buffer);
    } finally {
      lock.unlock();
    }
    try {
      if (slice == null) {
        fill(buffer);
      } else if (arrival != null) {
        arrival.join();
      }
      return null;
    } catch (DiskException e) {
      return e;
    }
  }

  private Buffer plan(Range needed, ReadKind kind, long moreBytes) {
    long address = needed.offsetBytes();
    observer.saw(Event.CACHE_MISS, address, needed.lengthBytes());
    Range window = policy.window(needed, moreBytes, kind, hasRoom());
    if (kind == ReadKind.SMALL_FILE) {
      history.noteMiss(address);
    }
    Buffer buffer =
        expect(ranges.uncachedSpan(address, window, cost.bytes()), needed.lengthBytes());
    buffer.stream = policy.missed(buffer, kind, moreBytes, ranges.isFull());
    return buffer;
  }
}
