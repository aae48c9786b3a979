package org.cffs.fsck.survey;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Storage;
import org.cffs.api.Timestamp;
import org.cffs.internal.format.DirectoryFields;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.ExtentNode;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;

/** Overwrites the fields of an inode that a survey cannot trust. */
final class InodeFields {
  private InodeFields() {}

  /** Makes an inode's record of its names that of one name. */
  static void setOnlyName(Inode inode, long directory, long position) {
    setNames(inode, 1, directory, position);
    inode.setParent(directory);
  }

  static void setNames(Inode inode, int count, long directories, long positions) {
    inode.countName(
        inode.nameDirectories() ^ directories,
        inode.nameOffsets() ^ positions,
        count - inode.names());
  }

  /** Resets the counts that a survey works out anyway. */
  static void resetCounts(Inode inode, long parent) {
    if (inode.names() != 0) {
      setNames(inode, 1, inode.nameDirectories(), inode.nameOffsets());
    }
    inode.setParent(parent);
    if (inode.allocatedBytes() != 0) {
      inode.addAllocated(1 - inode.allocatedBytes());
    }
    if (inode.isDirectory()) {
      DirectoryFields fields = inode.directory();
      inode.setSize(0);
      fields.addEntryBytes(-fields.entryBytes());
      fields.setIndexDepth(-1);
    }
  }

  /** Clears what a file can do without, where it is impossible. */
  static void clearImpossible(Inode inode, Geometry geometry) {
    if (!geometry.holdsBlock(inode.attributes())) {
      inode.setAttributes(0);
    }
    Placement placement = inode.placement();
    if (placement != null
        && Integer.compareUnsigned(placement.cylinderGroup(), geometry.cylinderGroups()) >= 0) {
      inode.setPlacement(null);
    }
    for (Time time : Time.values()) {
      if (!isValid(inode, time)) {
        inode.setTime(time, new Timestamp(0, 0));
      }
    }
    if (FileType.of(inode.mode()) != FileType.REGULAR || inode.storage() != Storage.LARGE) {
      inode.setTruncating(false);
    }
    if (inode.storage() == Storage.LARGE) {
      keepValidExtents(inode.root(), geometry);
    }
  }

  private static boolean isValid(Inode inode, Time time) {
    try {
      inode.time(time);
      return true;
    } catch (FsException outOfRange) {
      return false;
    }
  }

  private static void keepValidExtents(ExtentNode root, Geometry geometry) {
    List<Extent> entries = new ArrayList<>();
    for (int position = 0; position < Math.min(root.count(), root.capacity()); position++) {
      entries.add(root.get(position));
    }
    root.reset(root.depth());
    for (Extent entry : entries) {
      root.insert(root.count(), entry);
      if (!Rules.hold(() -> root.check(geometry, geometry.blockBytes()))) {
        root.remove(root.count() - 1);
      }
    }
    if (root.count() == 0) {
      root.reset(0);
    }
  }
}
