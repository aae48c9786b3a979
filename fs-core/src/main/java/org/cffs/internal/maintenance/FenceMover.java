package org.cffs.internal.maintenance;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.cffs.api.Layout;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.cache.ReadKind;
import org.cffs.internal.cache.Reader;
import org.cffs.internal.file.AttributeStore;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.BlockFiles;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;

/**
 * Moves the parts of one inode that lie in the fence, the range that resizing is emptying. Content
 * is copied as the disk has it, so a small file that fails its checksum is moved too, and still
 * fails it.
 */
public final class FenceMover {
  static final long DONE = -1;

  private static final long MAX_STEP_BYTES = 1 << 20;
  private static final int MAX_EXTENTS_PER_STEP = 64;

  private final Geometry geometry;
  private final Transaction transaction;
  private final Reader reader;
  private final RangeCache ranges;
  private final Allocator allocator;
  private final Extents extents;
  private final BlockFiles blockFiles;
  private final AttributeStore attributes;

  /** Where the last move ended. What is moved in a row thus lies side by side. */
  private long cursor;

  public FenceMover(
      Geometry geometry,
      Transaction transaction,
      Reader reader,
      RangeCache ranges,
      Allocator allocator,
      Extents extents,
      BlockFiles blockFiles,
      AttributeStore attributes) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.reader = reader;
    this.ranges = ranges;
    this.allocator = allocator;
    this.extents = extents;
    this.blockFiles = blockFiles;
    this.attributes = attributes;
  }

  /**
   * Inside a request, does a bounded step from an offset in the file. Returns the next, or DONE.
   */
  long step(Inode inode, long offset, Range fence) {
    if (inode.attributes() != 0 && allocator.isFenced(inode.attributes())) {
      attributes.store(inode, attributes.load(inode), cursor);
    }
    long fenceEnd = fence.offsetBytes() + fence.lengthBytes();
    long at = offset;
    for (int seen = 0; seen < MAX_EXTENTS_PER_STEP; seen++) {
      Extent extent = inode.storage() == Storage.IMMEDIATE ? null : extents.from(inode, at);
      if (extent == null) {
        return DONE;
      }
      if (blockFiles.moveFencedNodes(inode, extent.logical(), cursor)) {
        return extent.logical();
      }
      long from = Math.max(extent.address(), fence.offsetBytes());
      long to = Math.min(extent.address() + extent.length(), fenceEnd);
      if (from < to) {
        long shift = extent.logical() - extent.address();
        return move(
            inode,
            inode.storage() == Storage.SMALL ? extent : extent.slice(from + shift, to + shift));
      }
      at = extent.end();
    }
    return at;
  }

  /** Moves the start of an extent, and returns the offset at which the rest begins. */
  private long move(Inode inode, Extent extent) {
    boolean holdsBlocks = inode.isDirectory() || Tables.isTable(inode.number());
    long most =
        holdsBlocks
            ? Align.down(
                Math.min(MAX_STEP_BYTES, geometry.journalBytes() / 16), geometry.blockBytes())
            : MAX_STEP_BYTES;
    Range run = find(inode, extent.unwritten() ? extent.length() : Math.min(most, extent.length()));
    Extent part = extent.slice(extent.logical(), extent.logical() + run.lengthBytes());
    allocator.take(run);
    if (holdsBlocks) {
      moveBlocks(inode, part, run.offsetBytes());
    } else {
      moveContent(inode, part, run.offsetBytes());
    }
    transaction.afterwards(() -> cursor = run.offsetBytes() + run.lengthBytes());
    return part.end();
  }

  /** A run of up to so many bytes: all of them if that is easy, and otherwise some whole blocks. */
  private Range find(Inode inode, long bytes) {
    Layout.Placement placement = inode.placement();
    Goal goal =
        new Goal(
            cursor,
            placement == null ? null : new Layout.Placement(placement.cylinderGroup(), false));
    Fit fit = inode.storage() == Storage.SMALL ? Fit.ANY : Fit.ALIGNED;
    Range run = allocator.quickly(goal, new WantedRun(Math.min(bytes, MAX_STEP_BYTES), bytes, fit));
    if (run == null) {
      run = allocator.anyBlocks(goal, Align.up(bytes, geometry.blockBytes()));
    }
    return new Range(run.offsetBytes(), Math.min(bytes, run.lengthBytes()));
  }

  private void moveBlocks(Inode file, Extent part, long address) {
    List<CachedBlock> blocks = new ArrayList<>();
    for (long at = part.logical(); at < part.end(); at += geometry.blockBytes()) {
      blocks.add(Objects.requireNonNull(blockFiles.find(file, at / geometry.blockBytes())));
    }
    blocks.forEach(block -> blockFiles.redirty(file, block));
    blockFiles.place(file, blocks, address);
  }

  private void moveContent(Inode file, Extent part, long address) {
    // Queued ranges must not partly overlap, and a later overwrite queues single blocks. So a large
    // file is queued a block at a time here too.
    int pieceBytes = file.storage() == Storage.SMALL ? (int) part.length() : geometry.blockBytes();
    for (long done = 0; done < part.length() && !part.unwritten(); done += pieceBytes) {
      byte[] piece = new byte[pieceBytes];
      ReadKind kind = file.storage() == Storage.SMALL ? ReadKind.SMALL_FILE : ReadKind.LONG_FILE;
      reader.read(
          part.address() + done,
          pieceBytes,
          ByteBuffer.wrap(piece),
          kind,
          part.length() - done - pieceBytes);
      long target = address + done;
      transaction.afterwards(() -> ranges.write(target, piece, false));
    }
    extents.remove(file, part);
    allocator.free(part.address(), part.length());
    extents.insert(file, new Extent(part.logical(), address, part.length(), part.unwritten()));
  }
}
