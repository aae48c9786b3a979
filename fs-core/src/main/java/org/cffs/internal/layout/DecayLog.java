package org.cffs.internal.layout;

import it.unimi.dsi.fastutil.longs.Long2LongLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongCollection;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.locks.Condition;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.request.RequestLock;
import org.cffs.internal.tree.Fragmentation;
import org.cffs.internal.tree.ReadCost;
import org.cffs.internal.tree.WalkOrder;

/**
 * Records where the layout may have <i>decayed</i>, that is, fallen out of walk order. Write-back
 * and reading <i>mark</i> directories, and add to an <i>allowance</i> of bytes that tidying may
 * move. So tidying is bounded by what callers did, and ends when they stop. All of this is only
 * hints, guarded by the lock.
 */
public final class DecayLog {
  /** Further marks are dropped. Tidying goes on past a mark for as long as it finds decay. */
  private static final int MAX_MARKS = 65_536;

  /** Each byte written or read lets tidying move this many. */
  private static final int ALLOWANCE_PER_BYTE = 2;

  /** A change to a directory costs later readers about a request, however few bytes it writes. */
  private static final long ALLOWANCE_PER_CHANGE_BYTES = 128 << 10;

  /** A pass does not start with less allowance than this. */
  private static final long MIN_ALLOWANCE_BYTES = 1 << 20;

  /** While callers are busy, tidying waits for this many changes at least. */
  private static final int URGENT_CHANGES = 512;

  /** The upper limit of {@link #urgentBytes}, as a multiple of the cache's size. */
  private static final int MAX_URGENT_CACHES = 4;

  /** The most credit that orderly writing or reading can build up to offset later seeks. */
  private static final long MAX_EXCUSED_BYTES = 8 << 20;

  private final boolean enabled;
  private final long cacheBytes;
  private final Condition workArrived;
  private final ReadCost reading;

  /** For each marked directory, the {@link System#nanoTime} of its last mark. */
  private final Long2LongLinkedOpenHashMap marks = new Long2LongLinkedOpenHashMap();

  private long allowanceBytes;

  /** The part of the allowance that may be used while callers are busy. */
  private long busyAllowanceBytes;

  /** How much callers must have written for a pass to start beside them. */
  private long urgentBytes;

  private boolean exceedsCache;
  private long changes;
  private long bulkWrittenBytes;
  private long excusedWasteBytes;
  private boolean closed;

  public DecayLog(Geometry geometry, RequestLock lock, long cacheBytes, boolean enabled) {
    this.enabled = enabled;
    this.cacheBytes = cacheBytes;
    urgentBytes = cacheBytes;
    workArrived = lock.newCondition();
    reading = new ReadCost(geometry.blockBytes());
  }

  /** Records that write-back has placed a new directory in order, which earns credit for seeks. */
  void created(long writtenBytes) {
    bulkWrittenBytes = Math.min(MAX_EXCUSED_BYTES, bulkWrittenBytes + writtenBytes);
  }

  /**
   * Records that write-back has added files to an existing directory, and returns whether that
   * counts as decay. It does not while there is credit for a seek, because a tree that is being
   * unpacked returns to its upper directories now and then.
   */
  boolean grew(long directory, long writtenBytes) {
    created(writtenBytes);
    if (bulkWrittenBytes >= ReadCost.SEEK_BYTES) {
      bulkWrittenBytes -= ReadCost.SEEK_BYTES;
      return false;
    }
    changed(directory, writtenBytes);
    return true;
  }

  /** Marks a directory that has lost files, or gained some that lie out of order. */
  void changed(long directory, long writtenBytes) {
    changes++;
    busyAllowanceBytes += ALLOWANCE_PER_BYTE * writtenBytes;
    allowanceBytes += ALLOWANCE_PER_BYTE * writtenBytes + ALLOWANCE_PER_CHANGE_BYTES;
    mark(directory);
  }

  /** Records that a caller has read a file, and marks its directory if reading has been costly. */
  public void read(Inode file, long offset, int bytes) {
    if (!enabled || file.size() > WalkOrder.MAX_MEDIUM_BYTES || !hasDirectExtent(file)) {
      return;
    }
    allowanceBytes += (long) ALLOWANCE_PER_BYTE * bytes;
    if (offset == 0) {
      Extent first = file.root().get(0);
      long wasteBefore = reading.wastedBytes();
      reading.read(new Range(first.address(), first.length()));
      excusedWasteBytes =
          Math.min(
              MAX_EXCUSED_BYTES,
              excusedWasteBytes
                  + Fragmentation.toleratedBytes(first.length())
                  - (reading.wastedBytes() - wasteBefore));
      if (excusedWasteBytes < -4 * ReadCost.SEEK_BYTES) {
        excusedWasteBytes += ReadCost.SEEK_BYTES;
        mark(file.parent());
      }
    }
  }

  private static boolean hasDirectExtent(Inode file) {
    return file.storage() != Storage.IMMEDIATE
        && file.root().depth() == 0
        && file.root().count() > 0;
  }

  private void mark(long directory) {
    if (enabled && (marks.size() < MAX_MARKS || marks.containsKey(directory))) {
      marks.putAndMoveToLast(directory, System.nanoTime());
      if (isWorthLooking()) {
        workArrived.signal();
      }
    }
  }

  private boolean isWorthLooking() {
    return !marks.isEmpty() && allowanceBytes >= MIN_ALLOWANCE_BYTES;
  }

  /** Waits until there are marks and some allowance. Returns false once the log is closed. */
  public boolean awaitWork() {
    while (!closed && !isWorthLooking()) {
      workArrived.awaitUninterruptibly();
    }
    return !closed;
  }

  public void close() {
    closed = true;
    workArrived.signal();
  }

  /** Whether so much has changed that tidying should not wait for callers to pause. */
  public boolean isUrgent() {
    return hasManyChanges() && busyAllowanceBytes >= ALLOWANCE_PER_BYTE * urgentBytes;
  }

  boolean hasManyChanges() {
    return changes >= URGENT_CHANGES;
  }

  boolean isEnabled() {
    return enabled;
  }

  long[] oldestMarks(int most) {
    return marks.keySet().longStream().limit(most).toArray();
  }

  /** Starts from what an earlier mount left. */
  void restore(long[] directories, long allowance) {
    if (enabled) {
      Arrays.stream(directories).forEach(directory -> marks.put(directory, System.nanoTime()));
      allowanceBytes = allowance;
    }
  }

  /** Removes and returns the directories that have not been marked for so long. */
  public LongSet take(Duration unmarkedFor) {
    LongSet taken = new LongOpenHashSet();
    long latestNanos = System.nanoTime() - unmarkedFor.toNanos();
    while (!marks.isEmpty() && marks.get(marks.firstLongKey()) - latestNanos <= 0) {
      taken.add(marks.firstLongKey());
      marks.removeFirstLong();
    }
    changes = taken.isEmpty() ? changes : 0;
    return taken;
  }

  /** Takes back the marks that tidying has not dealt with. */
  public void putBack(LongCollection directories) {
    directories.forEach(this::mark);
  }

  /**
   * Records how much decayed data a pass found. While callers stay busy, the next pass waits until
   * they have written as much again, since their changes would undo a pass that came sooner.
   */
  public void passEnded(long decayedBytes) {
    urgentBytes = Math.max(cacheBytes, Math.min(MAX_URGENT_CACHES * cacheBytes, decayedBytes));
    exceedsCache = decayedBytes > cacheBytes / 8 * 7;
    busyAllowanceBytes = 0;
  }

  /**
   * Whether the last pass found more decayed data than the cache can hold. Read-ahead makes up for
   * less, and half-finished tidying would only spread it further over the disk.
   */
  public boolean exceedsCache() {
    return exceedsCache;
  }

  /** What tidying may still move. It is negative if the last unit cost more than there was. */
  public long allowanceBytes(boolean busy) {
    return busy ? busyAllowanceBytes : allowanceBytes;
  }

  public void spend(long bytes) {
    allowanceBytes -= bytes;
    busyAllowanceBytes = Math.max(0, busyAllowanceBytes - bytes);
  }
}
