package org.cffs.internal.file;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.ExtentNode;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.OrphanTable;
import org.jspecify.annotations.Nullable;

/**
 * A regular file's content, moved between the three kinds of storage as its size changes. An
 * unfinished truncation must be completed before anything else changes the content.
 */
public final class Contents {
  private final int blockBytes;
  private final SmallFiles small;
  private final LargeFiles large;
  private final LargeSpace space;
  private final Extents extents;
  private final OrphanTable orphans;

  public Contents(
      Geometry geometry,
      SmallFiles small,
      LargeFiles large,
      LargeSpace space,
      Extents extents,
      OrphanTable orphans) {
    this.small = small;
    this.large = large;
    this.space = space;
    this.extents = extents;
    this.orphans = orphans;
    blockBytes = geometry.blockBytes();
  }

  private static boolean isLarge(Inode inode) {
    return inode.storage() == Storage.LARGE;
  }

  private static boolean staysSmall(Inode inode, long end) {
    return !isLarge(inode) && end <= Geometry.SMALL_FILE_BYTES;
  }

  /** Fills the buffer up to the end of the file, advancing it, and returns the bytes copied. */
  public int read(Inode inode, long offset, ByteBuffer into, boolean salvage) {
    int count = (int) Math.max(0, Math.min(into.remaining(), inode.size() - offset));
    if (count > 0 && isLarge(inode)) {
      large.read(inode, offset, count, into);
    } else if (count > 0 && count == inode.size() && !salvage) {
      small.readWhole(inode, into);
    } else if (count > 0) {
      into.put(salvage ? small.unchecked(inode) : small.content(inode), (int) offset, count);
    }
    return count;
  }

  /** Writes all of the buffer, advancing it. */
  public void write(Inode inode, long offset, ByteBuffer from) {
    int length = from.remaining();
    long size = Math.max(inode.size(), offset + length);
    if (staysSmall(inode, size)) {
      byte[] content = length == size ? small.blank(size) : small.resized(inode, size);
      from.get(content, (int) offset, length);
      small.replace(inode, content, size);
      return;
    }
    makeLarge(inode, offset == 0 && length >= inode.size() ? 0 : inode.size());
    large.extend(inode, offset);
    large.write(inode, offset, length, from);
  }

  private void makeLarge(Inode inode, long keptBytes) {
    if (!isLarge(inode)) {
      ByteBuffer content = ByteBuffer.wrap(small.resized(inode, keptBytes));
      small.discard(inode);
      inode.setStorage(Storage.LARGE);
      large.write(inode, 0, (int) keptBytes, content);
    }
  }

  /**
   * Sets the size. If one request cannot free all that is cut off, the inode is marked as
   * truncating.
   */
  public void resize(Inode inode, long size) {
    if (staysSmall(inode, size)) {
      if (size != inode.size()) {
        small.replace(inode, small.resized(inode, size), size);
      }
    } else if (size > inode.size()) {
      makeLarge(inode, inode.size());
      large.extend(inode, size);
    } else {
      boolean cutsBlock = size < inode.size() && !Align.is(size, blockBytes);
      inode.setSize(size);
      large.dropPages(inode, Align.up(size, blockBytes), Long.MAX_VALUE);
      if (cutsBlock) {
        // Move the last block. Growing the file again would otherwise zero, in place, bytes that
        // the last commit still counts as data.
        space.redirty(inode, Align.down(size, blockBytes));
      }
      trim(inode);
    }
  }

  /** Frees a step's worth of what lies past the end of a large file. */
  void trim(Inode inode) {
    boolean done = freeFrom(inode, Align.up(inode.size(), blockBytes));
    if (inode.isTruncating() == done) {
      inode.setTruncating(!done);
      orphans.update(inode);
    }
    if (done && inode.size() <= Geometry.SMALL_FILE_BYTES) {
      makeSmallIfDense(inode);
    }
  }

  private boolean freeFrom(Inode inode, long offset) {
    return space.free(inode, offset, ExtentNode.MAX_LOGICAL) == ExtentNode.MAX_LOGICAL;
  }

  /**
   * Turns a truncated large file into a small one, unless it has holes. A small file stores its
   * holes as zeros, and truncating must not take space.
   */
  private void makeSmallIfDense(Inode inode) {
    long size = inode.size();
    for (long at = 0; at < size; at = large.nextHole(inode, at)) {
      if (large.nextHole(inode, at) == at) {
        return;
      }
    }
    byte[] content = small.blank(size);
    large.read(inode, 0, (int) size, ByteBuffer.wrap(content));
    large.dropPages(inode, 0, Long.MAX_VALUE);
    for (Extent extent = extents.from(inode, 0); extent != null; extent = extents.from(inode, 0)) {
      space.unmap(inode, extent);
    }
    small.replace(inode, content, size);
  }

  /** Frees a step's worth of a file that has no name, and returns whether that was all. */
  boolean discard(Inode inode) {
    if (inode.isDirectory()) {
      return true;
    }
    if (!isLarge(inode)) {
      small.discard(inode);
      return true;
    }
    large.dropPages(inode, 0, Long.MAX_VALUE);
    return freeFrom(inode, 0);
  }

  /** Does one step of fallocate on a range, and returns the offset that it reached. */
  public long allocate(Inode inode, Allocation mode, long from, long to, LargeSpace.Finder finder) {
    boolean grows = mode == Allocation.ALLOCATE || mode == Allocation.ZERO;
    boolean zeroes = mode != Allocation.ALLOCATE && mode != Allocation.ALLOCATE_KEEP_SIZE;
    if (!isLarge(inode)
        && (mode == Allocation.PUNCH || to <= inode.size() || (grows && staysSmall(inode, to)))) {
      long size = grows ? Math.max(to, inode.size()) : inode.size();
      if (size > inode.size() || (zeroes && from < size)) {
        byte[] content = small.resized(inode, size);
        Arrays.fill(content, (int) from, (int) (zeroes ? Math.min(to, size) : from), (byte) 0);
        small.replace(inode, content, size);
      }
      return to;
    }
    makeLarge(inode, inode.size());
    long reached =
        zeroes
            ? zero(inode, from, to, mode == Allocation.PUNCH ? null : finder)
            : fill(inode, from, to, finder);
    if (grows) {
      large.extend(inode, reached);
    }
    return reached;
  }

  private long fill(Inode inode, long from, long to, LargeSpace.Finder finder) {
    long reached =
        space.allocate(
            inode, Align.down(from, blockBytes), Align.up(to, blockBytes), false, finder);
    return Math.min(to, reached);
  }

  /** Zeroes the partial blocks at the ends, and frees or, given a finder, allocates the rest. */
  private long zero(Inode inode, long from, long to, LargeSpace.@Nullable Finder finder) {
    long first = Math.min(to, Align.up(from, blockBytes));
    long last = Math.max(first, Align.down(to, blockBytes));
    zeroPart(inode, from, first, finder);
    long reached =
        finder == null
            ? space.free(inode, first, last)
            : space.allocate(inode, first, last, true, finder);
    if (reached < last) {
      return reached;
    }
    zeroPart(inode, last, to, finder);
    return to;
  }

  private void zeroPart(Inode inode, long from, long to, LargeSpace.@Nullable Finder finder) {
    large.zeroInPage(inode, from, to);
    if (finder != null && from < to) {
      fill(inode, from, to, finder);
    }
  }

  /**
   * One step of SEEK_DATA or SEEK_HOLE. Returns the same offset if it is of the kind sought, and
   * otherwise a later one to try.
   */
  public long seek(Inode inode, long offset, boolean data) {
    if (!isLarge(inode)) {
      return data ? offset : inode.size();
    }
    return data ? large.nextData(inode, offset) : large.nextHole(inode, offset);
  }
}
