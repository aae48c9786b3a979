package org.cffs.internal.maintenance;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.ExtentNode;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Summary;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.space.FreeMaps;

/** Lists, from the current metadata, the places on the disk that have a checksum. */
public final class ChecksumFinder {
  /** Used in place of an inode number, for the anchor, the summaries and the free maps. */
  static final long HEADERS = 0;

  static final long DONE = -1;

  private static final int MAX_BLOCKS_PER_STEP = 256;

  /** Some of what an inode has, and the position from which to go on. */
  record Found(List<Checksummed> items, long next) {}

  private final Geometry geometry;
  private final Anchor anchor;
  private final FreeMaps maps;
  private final Extents extents;
  private final InodeScan scan;

  public ChecksumFinder(
      Geometry geometry, Anchor anchor, FreeMaps maps, Extents extents, InodeScan scan) {
    this.geometry = geometry;
    this.anchor = anchor;
    this.maps = maps;
    this.extents = extents;
    this.scan = scan;
  }

  /**
   * Inside a request, lists an inode's next checksummed items from an offset in the file. For
   * {@link #HEADERS} the position is a cylinder group's number.
   */
  Found find(long number, long position) {
    List<Checksummed> items = new ArrayList<>();
    if (number == HEADERS) {
      addHeader((int) position, items);
      return new Found(items, position + 1 < geometry.cylinderGroups() ? position + 1 : DONE);
    }
    Inode inode = scan.find(number);
    if (inode != null && position == 0 && inode.attributes() != 0) {
      items.add(block(number, 0, inode.attributes(), AttributeBlock.ID));
    }
    if (inode == null || inode.storage() == Storage.IMMEDIATE) {
      return new Found(items, DONE);
    }
    return new Found(
        items,
        inode.storage() == Storage.SMALL
            ? addSmall(inode, items)
            : addExtent(inode, position, items));
  }

  private void addHeader(int cylinderGroup, List<Checksummed> items) {
    if (cylinderGroup == 0) {
      geometry
          .anchorAddresses()
          .forEach(address -> items.add(block(HEADERS, 0, address, Anchor.ID)));
    }
    int perBlock = Summary.perBlock(geometry.blockBytes());
    if (cylinderGroup % perBlock == 0 && anchor.hasSummary(cylinderGroup / perBlock)) {
      BlockId id = BlockId.unowned(BlockKind.SUMMARY, cylinderGroup / perBlock);
      items.add(
          block(HEADERS, cylinderGroup, geometry.summaryAddress(cylinderGroup / perBlock), id));
    }
    int zones = maps.hasMaps(cylinderGroup) ? geometry.zonesPerCylinderGroup() : 0;
    for (long zone = (long) cylinderGroup * zones; zone < (cylinderGroup + 1L) * zones; zone++) {
      items.add(
          block(
              HEADERS,
              cylinderGroup,
              geometry.freeMapAddress(zone),
              BlockId.unowned(BlockKind.FREE_MAP, zone)));
    }
  }

  private long addSmall(Inode file, List<Checksummed> items) {
    List<Range> ranges = new ArrayList<>();
    for (Extent extent = extents.from(file, 0);
        extent != null;
        extent = extents.from(file, extent.end())) {
      DamageException.require(
          extent.end() <= Geometry.SMALL_FILE_BYTES, "a small file is too large");
      addNodes(file, extent, 0, items);
      ranges.add(new Range(extent.address(), extent.length()));
    }
    if (!ranges.isEmpty()) {
      items.add(
          new Checksummed(file.number(), 0, ranges, null, (int) file.size(), file.checksum()));
    }
    return DONE;
  }

  private long addExtent(Inode file, long offset, List<Checksummed> items) {
    Extent extent = extents.from(file, offset);
    if (extent == null) {
      return DONE;
    }
    addNodes(file, extent, offset, items);
    if (!file.isDirectory() && !Tables.isTable(file.number())) {
      return extent.end();
    }
    int blockBytes = geometry.blockBytes();
    long start = Math.max(offset, extent.logical());
    long end = Math.min(extent.end(), start + (long) MAX_BLOCKS_PER_STEP * blockBytes);
    for (long at = start; at < end; at += blockBytes) {
      BlockId id = BlockId.inFile(geometry, file.number(), file.generation(), at / blockBytes);
      items.add(block(file.number(), at, extent.addressOf(at), id));
    }
    return end;
  }

  /** Adds the extent nodes whose first extent this is, so that each node is listed once. */
  private void addNodes(Inode file, Extent extent, long position, List<Checksummed> items) {
    for (ExtentNode node : extents.nodesAbove(file, extent.logical())) {
      if (node.logical(0) == extent.logical()) {
        BlockId id = ExtentNode.id(file.number(), file.generation(), node.depth());
        items.add(block(file.number(), position, ((CachedBlock) node.block()).place(), id));
      }
    }
  }

  private Checksummed block(long inode, long position, long address, BlockId id) {
    return new Checksummed(
        inode, position, List.of(new Range(address, geometry.blockBytes())), id, 0, 0);
  }
}
