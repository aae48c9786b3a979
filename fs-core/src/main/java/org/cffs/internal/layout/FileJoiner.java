package org.cffs.internal.layout;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.file.LargeFiles;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;

/**
 * During write-back, rewrites a medium file that has broken into pieces, if all of it is cached.
 * The extra bytes are bounded by an allowance: as many as are being written anyway, and half a
 * group for each directory, which is about what the saved request would have cost.
 */
public final class FileJoiner {
  private final Geometry geometry;
  private final boolean enabled;
  private final long maxAllowanceBytes;
  private final Observer observer;
  private final Transaction transaction;
  private final Allocator allocator;
  private final Extents extents;
  private final LargePlacer largePlacer;
  private long allowanceBytes;

  public FileJoiner(
      Geometry geometry,
      boolean enabled,
      long cacheBytes,
      Observer observer,
      Transaction transaction,
      Allocator allocator,
      Extents extents,
      LargePlacer largePlacer) {
    this.transaction = transaction;
    this.allocator = allocator;
    this.extents = extents;
    this.largePlacer = largePlacer;
    this.geometry = geometry;
    this.enabled = enabled;
    maxAllowanceBytes = cacheBytes / 16;
    this.observer = observer;
  }

  /** Adds to the allowance for a directory that has this much to write. */
  void earn(long writtenBytes) {
    allowanceBytes =
        Math.min(maxAllowanceBytes, allowanceBytes + writtenBytes + geometry.groupBytes() / 2);
  }

  private void moved(long address, long bytes) {
    allowanceBytes -= bytes;
    transaction.onUndo(() -> allowanceBytes += bytes);
    transaction.afterwards(() -> observer.saw(Event.MOVE, address, bytes));
  }

  /**
   * Rewrites a large file as one run, if write-back has left it in so many pieces that it needs an
   * extent tree. Returns whether it did.
   */
  boolean join(Inode file, Goal goal) {
    long bytes = file.allocatedBytes();
    if (!enabled
        || file.storage() != Storage.LARGE
        || file.root().depth() == 0
        || file.size() > LargeFiles.STREAMED_BYTES
        || bytes > Math.min(allowanceBytes, 2 * LargeFiles.STREAMED_BYTES)
        || !allocator.isRoomy()) {
      return false;
    }
    List<Extent> pieces = new ArrayList<>();
    int breaks = 0;
    for (Extent extent = extents.from(file, 0);
        extent != null;
        extent = extents.from(file, extent.end())) {
      Extent last = pieces.isEmpty() ? extent : pieces.get(pieces.size() - 1);
      breaks +=
          last.end() == extent.logical() && last.addressOf(last.end()) != extent.address() ? 1 : 0;
      pieces.add(extent);
    }
    long total = pieces.stream().mapToLong(Extent::length).sum();
    Range run =
        breaks < Inode.FILE_ROOT_EXTENTS
            ? null
            : allocator.quickly(goal, WantedRun.exactly(total, Fit.ALIGNED));
    if (run == null || !pieces.stream().allMatch(largePlacer::isCached)) {
      return false;
    }
    allocator.take(run);
    long address = run.offsetBytes();
    for (Extent piece : pieces) {
      largePlacer.move(file, piece, address);
      moved(piece.address(), piece.length());
      address += piece.length();
    }
    return true;
  }
}
