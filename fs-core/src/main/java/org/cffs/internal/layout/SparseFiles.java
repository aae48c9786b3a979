package org.cffs.internal.layout;

import org.cffs.api.Layout.Range;
import org.cffs.internal.file.LargeFiles;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;
import org.jspecify.annotations.Nullable;

/**
 * Places the pieces of a sparse file by their offsets, so that they join into long extents as the
 * holes are filled. The file is cut into chunks, and the disk into aligned slots of the same size.
 * A chunk's first piece takes a slot that is wholly free, and its other pieces go to the same slot.
 * The rest of the slot is not reserved: if another file takes it, the pieces go elsewhere.
 */
final class SparseFiles {
  private static final long CHUNK_BYTES = 4 << 20;

  /** How many slots are tried for a chunk before it is placed like any other data. */
  private static final int SLOTS_TRIED = 64;

  private final Geometry geometry;
  private final Allocator allocator;
  private final Extents extents;

  SparseFiles(Geometry geometry, Allocator allocator, Extents extents) {
    this.geometry = geometry;
    this.allocator = allocator;
    this.extents = extents;
  }

  /**
   * Whether a file's pieces are placed by offset. Those of a file up to 4 MiB are not, since it is
   * joined by rewriting; nor are those of one larger than the disk, which is never filled.
   */
  boolean placesByOffset(Inode file, Goal goal) {
    return file.size() > LargeFiles.STREAMED_BYTES
        && file.size() <= geometry.sizeBytes()
        && goal.placement() == null;
  }

  /**
   * The run for a piece of a file, or null if the piece is not placed by offset, is a chunk or
   * longer, only appends to the file, or finds its place taken.
   */
  @Nullable Range find(Inode file, long offset, long bytes, Goal goal) {
    if (!placesByOffset(file, goal) || bytes >= CHUNK_BYTES) {
      return null;
    }
    Extent previous = extents.before(file, offset);
    if (offset + bytes >= file.size() && previous != null && previous.end() == offset) {
      return null;
    }
    Extent next = extents.from(file, offset);
    long chunk = Align.down(offset, CHUNK_BYTES);
    long length = Math.min(bytes, chunk + CHUNK_BYTES - offset);
    Extent before = previous != null && previous.end() > chunk ? previous : null;
    Extent after = next != null && next.logical() < chunk + CHUNK_BYTES ? next : null;
    if (before == null && after == null) {
      long slot = freeSlot(preferredSlot(previous != null ? previous : next, chunk, goal));
      return slot < 0 ? null : runAt(slot + offset - chunk, length);
    }
    Range run = before == null ? null : runAt(before.addressOf(offset), length);
    return run != null || after == null ? run : runAt(after.addressOf(offset), length);
  }

  /**
   * Where a chunk would lie if the whole file were in one piece. A new file starts in the next
   * cylinder group, where the other files of its directory will not take its slots.
   */
  private long preferredSlot(@Nullable Extent neighbour, long chunk, Goal goal) {
    long address =
        neighbour != null
            ? neighbour.addressOf(chunk)
            : geometry.end(geometry.cylinderGroupOf(goal.address())) + CHUNK_BYTES + chunk;
    return Align.down(Math.floorMod(address, geometry.sizeBytes()), CHUNK_BYTES);
  }

  /** The first slot from this one on that is wholly free, or -1. */
  private long freeSlot(long from) {
    long slot = from;
    for (int tried = 0; tried < SLOTS_TRIED; tried++) {
      if (isFree(slot)) {
        return slot;
      }
      Range room =
          allocator.quickly(
              Goal.near(slot + CHUNK_BYTES), WantedRun.exactly(CHUNK_BYTES, Fit.ALIGNED));
      if (room == null) {
        break;
      }
      slot = Align.up(room.offsetBytes(), CHUNK_BYTES);
    }
    return -1;
  }

  private boolean isFree(long slot) {
    long at = slot;
    while (at < slot + CHUNK_BYTES) {
      Range run = runAt(at, slot + CHUNK_BYTES - at);
      if (run == null) {
        return false;
      }
      at += run.lengthBytes();
    }
    return true;
  }

  private @Nullable Range runAt(long address, long mostBytes) {
    return address < 0 ? null : allocator.blocksAt(address, mostBytes);
  }
}
