package org.cffs.internal.file;

import java.util.function.LongUnaryOperator;
import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.space.Allocator;

/**
 * Frees and preallocates whole blocks of large files. Each call does one step, small enough for any
 * journal, and returns the offset that it reached.
 */
public final class LargeSpace {
  /** Finds a run of up to so many bytes for a file, at an offset in it. */
  @FunctionalInterface
  public interface Finder {
    Range find(Inode inode, long offset, long mostBytes);
  }

  private final Geometry geometry;
  private final Allocator allocator;
  private final Extents extents;
  private final LargeFiles large;
  private final QuotaCharges charges;

  public LargeSpace(
      Geometry geometry,
      Allocator allocator,
      Extents extents,
      LargeFiles large,
      QuotaCharges charges) {
    this.geometry = geometry;
    this.allocator = allocator;
    this.extents = extents;
    this.large = large;
    this.charges = charges;
  }

  private long piecesPerStep() {
    return Math.min(64, geometry.journalBytes() / geometry.blockBytes() / 12);
  }

  /** Works through a range piece by piece, until it is done or the step is full. */
  private long step(long from, long to, LongUnaryOperator piece) {
    long at = from;
    for (int pieces = 0; pieces < piecesPerStep() && at < to; pieces++) {
      at = piece.applyAsLong(at);
    }
    return at;
  }

  /** Makes a range a hole. */
  long free(Inode inode, long from, long to) {
    long reached = step(from, to, at -> freePiece(inode, at, to));
    Extent next = reached < to ? extents.from(inode, reached) : null;
    reached = next == null || next.logical() >= to ? to : reached;
    large.dropPages(inode, from, reached);
    return reached;
  }

  private long freePiece(Inode inode, long from, long to) {
    Extent extent = extents.from(inode, from);
    if (extent == null || extent.logical() >= to) {
      return to;
    }
    long start = Math.max(from, extent.logical());
    Extent part = extent.slice(start, to);
    if (!allocator.isWholeCylinderGroup(part.address(), part.length())) {
      part = part.slice(start, start + geometry.zoneBytes());
    }
    unmap(inode, part);
    return part.end();
  }

  /** Frees a part of one extent. The caller must drop the delayed pages over it. */
  void unmap(Inode inode, Extent part) {
    extents.remove(inode, part);
    allocator.free(part.address(), part.length());
    charges.charge(inode, -part.length());
  }

  /** Frees the block under a page and makes the page delayed, so that it is written elsewhere. */
  void redirty(Inode inode, long page) {
    Extent extent = extents.at(inode, page);
    if (extent != null && !extent.unwritten()) {
      long end = page + geometry.blockBytes();
      byte[] bytes = large.copyOfPage(inode, page);
      large.dropPages(inode, page, end);
      unmap(inode, extent.slice(page, end));
      large.put(inode, page, bytes);
    }
  }

  /** Gives a range's holes unwritten extents. If it is to be zeroed, its data becomes unwritten. */
  long allocate(Inode inode, long from, long to, boolean zero, Finder finder) {
    return step(from, to, at -> allocatePiece(inode, at, to, zero, finder));
  }

  private long allocatePiece(Inode inode, long from, long to, boolean zero, Finder finder) {
    Extent extent = extents.from(inode, from);
    if (extent != null && extent.logical() <= from) {
      Extent part = extent.slice(from, to);
      if (zero) {
        large.dropPages(inode, from, part.end());
        if (!part.unwritten()) {
          extents.remove(inode, part);
          extents.insert(inode, new Extent(from, part.address(), part.length(), true));
        }
      }
      return part.end();
    }
    long end = extent == null ? to : Math.min(to, extent.logical());
    if (!zero) {
      // A delayed page has its space reserved already.
      long at = from;
      while (at < end && large.nextPage(inode, at) == at) {
        at += geometry.blockBytes();
      }
      if (at > from) {
        return at;
      }
      end = Math.min(end, large.nextPage(inode, from));
    }
    Range run = finder.find(inode, from, end - from);
    large.dropPages(inode, from, from + run.lengthBytes());
    allocator.take(run);
    extents.insert(inode, new Extent(from, run.offsetBytes(), run.lengthBytes(), true));
    charges.charge(inode, run.lengthBytes());
    return from + run.lengthBytes();
  }
}
