package org.cffs.internal.cache;

import static org.cffs.internal.format.Geometry.SECTOR_BYTES;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.cffs.api.Layout.Range;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.jspecify.annotations.Nullable;

/**
 * Caches runs of the disk by address, whichever file they belong to. A buffer is entered before it
 * is read, and a newer one replaces the part of an older one that it overlaps, so a slow read can
 * never hide a later write. What the disk does not hold yet is pinned. Changes here are not undone
 * with a request.
 */
public final class RangeCache {
  /** What a buffer costs beyond its bytes. */
  private static final int OVERHEAD_BYTES = 192;

  /** The part of a buffer that is current. Slices never overlap. */
  record Slice(long start, long end, Buffer buffer) {}

  private final Observer observer;
  private final TreeMap<Long, Slice> slices = new TreeMap<>();
  private final EvictionQueues evictable = new EvictionQueues();
  private final TreeMap<Long, Buffer> outgoing = new TreeMap<>();
  private final ArrayPool pool;
  private long heldBytes;
  private long limitBytes;
  private long unwrittenBytes;
  private boolean queuesOverwritable;

  public RangeCache(Observer observer, long cacheBytes) {
    pool = new ArrayPool(cacheBytes * 5 / 16);
    this.observer = observer;
    limitBytes = cacheBytes;
  }

  @Nullable Slice at(long address) {
    Map.Entry<Long, Slice> floor = slices.floorEntry(address);
    return floor != null && floor.getValue().end > address ? floor.getValue() : null;
  }

  /** Whether all of a range can be read without waiting. */
  public boolean holds(long address, long length) {
    long at = address;
    for (Slice slice = at(at);
        slice != null && slice.buffer.arrival == null && at < address + length;
        slice = at(at)) {
      at = slice.end;
    }
    return at >= address + length;
  }

  /**
   * The part of a window around an uncached address that is worth one request. It starts and ends
   * with uncached bytes, and spans no cached stretch as long as {@code bridgeBytes}.
   */
  Range uncachedSpan(long address, Range window, long bridgeBytes) {
    long windowEnd = window.offsetBytes() + window.lengthBytes();
    long start = address;
    long edge = address;
    for (Slice slice : slices.headMap(address, false).descendingMap().values()) {
      start = slice.end < edge ? slice.end : start;
      edge = slice.start;
      if (edge <= window.offsetBytes() || start - edge >= bridgeBytes) {
        edge = 0;
        break;
      }
    }
    start = Math.max(window.offsetBytes(), edge > 0 ? 0 : start);
    long end = address;
    edge = address;
    for (Slice slice : slices.tailMap(address, false).values()) {
      end = slice.start > edge ? slice.start : end;
      edge = slice.end;
      if (edge >= windowEnd || edge - end >= bridgeBytes) {
        return new Range(start, Math.min(end, windowEnd) - start);
      }
    }
    return new Range(start, windowEnd - start);
  }

  /**
   * Enters a buffer that is about to be read, pinned once. What is cached in its range stays, since
   * it may be newer than the disk.
   */
  Buffer putInGaps(Range range, long demandedBytes) {
    Buffer buffer = new Buffer(range.offsetBytes(), array((int) range.lengthBytes()));
    buffer.demandedBytes = Math.min(demandedBytes, range.lengthBytes());
    buffer.unusedPrefetchBytes = range.lengthBytes() - buffer.demandedBytes;
    for (long at = buffer.address, end; at < buffer.end(); at = end) {
      Slice cached = at(at);
      end = Math.min(buffer.end(), cached == null ? gapEnd(at) : cached.end);
      if (cached == null) {
        slices.put(at, new Slice(at, end, buffer));
        buffer.mappedBytes += end - at;
      } else {
        buffer.writeOff(at, end - at);
      }
    }
    buffer.pins = 1;
    heldBytes += buffer.bytes.length + OVERHEAD_BYTES;
    return buffer;
  }

  /** Where the uncached gap at an address ends. */
  private long gapEnd(long address) {
    Long next = slices.higherKey(address);
    return next == null ? Long.MAX_VALUE : next;
  }

  /** Makes bytes the content of a range. The buffer is pinned once. */
  public Buffer put(long address, byte[] bytes) {
    Buffer buffer = new Buffer(address, bytes);
    forget(address, bytes.length);
    slices.put(address, new Slice(address, buffer.end(), buffer));
    buffer.mappedBytes = bytes.length;
    buffer.pins = 1;
    heldBytes += bytes.length + OVERHEAD_BYTES;
    return buffer;
  }

  /** Stops serving a range, whose bytes on the disk have changed or no longer matter. */
  public void forget(long address, long lengthBytes) {
    long end = address + lengthBytes;
    Map.Entry<Long, Slice> last = slices.lowerEntry(end);
    while (last != null && last.getValue().end > address) {
      removeOverlap(last.getValue(), address, end);
      last = slices.lowerEntry(end);
    }
  }

  private void removeOverlap(Slice slice, long from, long to) {
    slices.remove(slice.start);
    if (slice.start < from) {
      slices.put(slice.start, new Slice(slice.start, from, slice.buffer));
    }
    if (slice.end > to) {
      slices.put(to, new Slice(to, slice.end, slice.buffer));
    }
    slice.buffer.mappedBytes -= Math.min(slice.end, to) - Math.max(slice.start, from);
    if (slice.buffer.mappedBytes == 0 && slice.buffer.pins == 0) {
      evict(slice.buffer);
    }
  }

  void pin(Buffer buffer) {
    if (buffer.pins++ == 0) {
      evictable.remove(buffer);
    }
  }

  public void unpin(Buffer buffer) {
    if (--buffer.pins == 0) {
      if (buffer.dropBehind || buffer.mappedBytes == 0) {
        evict(buffer);
      } else {
        evictable.use(buffer);
      }
    }
  }

  void touch(Buffer buffer) {
    if (buffer.pins == 0) {
      evictable.use(buffer);
    }
  }

  /**
   * Counts a range that has been freed as spent, and evicts the idle buffers that lie wholly in it.
   */
  void noteFreed(long address, long end) {
    Slice slice = at(address);
    slice = slice != null ? slice : from(address);
    while (slice != null && slice.start < end) {
      Buffer buffer = slice.buffer;
      buffer.spentBytes += Math.min(end, slice.end) - Math.max(address, slice.start);
      if (buffer.address >= address && buffer.end() <= end && buffer.pins == 0) {
        evict(buffer);
      }
      slice = slice.end < end ? from(slice.end) : null;
    }
  }

  private @Nullable Slice from(long address) {
    Map.Entry<Long, Slice> next = slices.ceilingEntry(address);
    return next == null ? null : next.getValue();
  }

  /** Lets go of the buffer that ends inside a range which has been read for the last time. */
  void dropBehind(long address, long end) {
    Slice slice = at(address);
    while (slice != null && slice.end <= end) {
      if (slice.end == slice.buffer.end()) {
        dropBehind(slice.buffer);
      }
      slice = at(slice.end);
    }
  }

  /** Lets go of a buffer as soon as it is unpinned, unless it has gone already. */
  void dropBehind(Buffer buffer) {
    buffer.dropBehind = true;
    if (buffer.pins == 0 && buffer.mappedBytes > 0) {
      evict(buffer);
    }
  }

  /** Stops serving a buffer. */
  void unmap(Buffer buffer) {
    long from = buffer.address;
    while (buffer.mappedBytes > 0) {
      Slice slice = slices.ceilingEntry(from).getValue();
      if (slice.buffer == buffer) {
        slices.remove(slice.start);
        buffer.mappedBytes -= slice.end - slice.start;
      }
      from = slice.end;
    }
  }

  private void evict(Buffer buffer) {
    unmap(buffer);
    evictable.remove(buffer);
    heldBytes -= buffer.bytes.length + OVERHEAD_BYTES;
    if (buffer.dropBehind) {
      pool.give(buffer.bytes);
    }
    if (buffer.unusedPrefetchBytes > 0) {
      observer.saw(Event.PREFETCH_WASTED, buffer.address, buffer.unusedPrefetchBytes);
    }
  }

  /** Returns an array, whose content is undefined, for bytes that will be put here. */
  byte[] array(int length) {
    return pool.take(length);
  }

  /** Whether this much can be prefetched without pushing out what was prefetched before. */
  boolean hasRoom(long bytes) {
    return evictable.canSpare(heldBytes + bytes - limitBytes / 32 * 31);
  }

  boolean isFull() {
    return heldBytes > limitBytes / 8 * 7;
  }

  public void trim(long newLimitBytes) {
    limitBytes = newLimitBytes;
    while (heldBytes + pool.heldBytes() > limitBytes) {
      Buffer victim = evictable.victim();
      if (victim == null) {
        return;
      }
      // Nothing has been read from the parts that this leaves, so they are not split again.
      BitSet read = victim.readSectors;
      if (read != null && evictable.isWorthSplitting(victim)) {
        keepUnreadParts(victim, read);
      } else {
        evict(victim);
      }
    }
  }

  /** Replaces a buffer by copies of the runs in it that have not been read. */
  private void keepUnreadParts(Buffer buffer, BitSet read) {
    BitSet unread = new BitSet();
    for (Slice slice : slices.subMap(buffer.address, buffer.end()).values()) {
      if (slice.buffer == buffer) {
        unread.set(
            (int) (slice.start - buffer.address) / SECTOR_BYTES,
            (int) (slice.end - buffer.address) / SECTOR_BYTES);
      }
    }
    unread.andNot(read);
    long unusedBytes = buffer.unusedPrefetchBytes;
    buffer.unusedPrefetchBytes = 0;
    evict(buffer);
    for (int from = unread.nextSetBit(0), to; from >= 0; from = unread.nextSetBit(to)) {
      to = unread.nextClearBit(from);
      Buffer part =
          put(
              buffer.address + (long) from * SECTOR_BYTES,
              Arrays.copyOfRange(buffer.bytes, from * SECTOR_BYTES, to * SECTOR_BYTES));
      part.unusedPrefetchBytes = Math.min(unusedBytes, part.bytes.length);
      unusedBytes -= part.unusedPrefetchBytes;
      unpin(part);
    }
  }

  /**
   * Makes bytes the content of a range, and queues them for the next write-back. Queued ranges are
   * equal or apart, since freed space is not reused before a commit.
   *
   * @param keep whether they are worth caching once they are written
   */
  public void write(long address, byte[] bytes, boolean keep) {
    queuesOverwritable = true;
    enqueue(address, bytes, keep);
  }

  /**
   * Likewise, for a small file or a new metadata block, which no write-back overwrites in place.
   */
  public void writeOnce(long address, byte[] bytes) {
    enqueue(address, bytes, true);
  }

  /** Makes the buffers that are queued now leave the cache as soon as they are written. */
  public void dropQueuedOnceWritten() {
    outgoing.values().forEach(buffer -> buffer.dropBehind = true);
  }

  /** Whether a later write-back may overwrite any of the queued bytes in place. */
  public boolean queuesOverwritable() {
    return queuesOverwritable;
  }

  private void enqueue(long address, byte[] bytes, boolean keep) {
    Buffer buffer = put(address, bytes);
    buffer.dropBehind = !keep;
    unwrittenBytes += bytes.length;
    Buffer replaced = outgoing.put(address, buffer);
    if (replaced != null) {
      written(List.of(replaced));
    }
  }

  /** Whether any part of a range waits for the next write-back. */
  public boolean isQueued(long address, long lengthBytes) {
    Map.Entry<Long, Buffer> last = outgoing.lowerEntry(address + lengthBytes);
    return last != null && last.getValue().end() > address;
  }

  /** The bytes queued, or taken and not yet written. */
  public long unwrittenBytes() {
    return unwrittenBytes;
  }

  /** Empties the queue, in order of address. */
  public List<Buffer> takeOutgoing() {
    List<Buffer> taken = new ArrayList<>(outgoing.values());
    outgoing.clear();
    queuesOverwritable = false;
    return taken;
  }

  public void written(List<Buffer> buffers) {
    for (Buffer buffer : buffers) {
      unwrittenBytes -= buffer.bytes.length;
      unpin(buffer);
    }
  }
}
