package org.cffs.internal.layout;

import org.cffs.api.Layout.Placement;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.space.FreeMaps;
import org.cffs.internal.space.Goal;
import org.jspecify.annotations.Nullable;

/** Chooses the goal for a file or directory: the address at which the search for space starts. */
public final class Goals {
  /** How many different start addresses keys have in the first half of each cylinder group. */
  private static final int KEY_SLOTS = 16;

  private static final int MAX_SPREAD_STRIDE = 16;
  private static final int SPREAD_CANDIDATES = 32;

  private final Geometry geometry;
  private final boolean groupsFiles;
  private final Anchor anchor;
  private final FreeMaps maps;
  private final Extents extents;
  private final Inodes inodes;

  public Goals(
      Geometry geometry,
      boolean groupsFiles,
      Anchor anchor,
      FreeMaps maps,
      Extents extents,
      Inodes inodes) {
    this.geometry = geometry;
    this.groupsFiles = groupsFiles;
    this.anchor = anchor;
    this.maps = maps;
    this.extents = extents;
    this.inodes = inodes;
  }

  /** Whether small files are grouped at all. */
  public boolean groupsFiles() {
    return groupsFiles;
  }

  /**
   * The goal that an inode's placement or key dictates, or null if it has neither. The goal is
   * never strict, because write-back uses it and has no caller to give ENOSPC to.
   */
  public @Nullable Goal steered(Inode inode) {
    Placement placement = inode.placement();
    if (placement != null) {
      return placed(new Placement(placement.cylinderGroup(), false));
    }
    return inode.key() == 0 || !groupsFiles ? null : Goal.near(addressOfKey(inode.key()));
  }

  public Goal placed(Placement placement) {
    return new Goal(geometry.start(placement.cylinderGroup()), placement);
  }

  /** A key's files start at an address that follows from the key, so no table is needed. */
  private long addressOfKey(int key) {
    long hash = Integer.toUnsignedLong(key);
    int cylinderGroup = (int) (hash % geometry.cylinderGroups());
    long slot = hash / geometry.cylinderGroups() % KEY_SLOTS;
    long slotBytes =
        (geometry.end(cylinderGroup) - geometry.start(cylinderGroup)) / (2 * KEY_SLOTS);
    return Align.down(geometry.start(cylinderGroup) + slot * slotBytes, geometry.blockBytes());
  }

  /** The end of a directory's last placed block of entries, or -1 if it has none. */
  long endOf(Inode directory) {
    Extent last = extents.before(directory, Bucket.FIRST_INDEX * geometry.blockBytes());
    return last == null ? -1 : last.addressOf(last.end());
  }

  /**
   * The goal for data that belongs with an inode: that of its placement or key, or else the end of
   * its own blocks if it is a placed directory, or else the end of its parent's.
   */
  public Goal beside(Inode inode) {
    Goal steered = steered(inode);
    if (steered != null) {
      return steered;
    }
    long own = inode.isDirectory() ? endOf(inode) : -1;
    Inode parent = own < 0 ? inodes.find(inode.parent()) : null;
    return Goal.near(Math.max(0, parent != null && parent.isDirectory() ? endOf(parent) : own));
  }

  public Goal startOfCylinderGroup(Goal goal) {
    return goal.at(geometry.start(cylinderGroupOf(goal)));
  }

  /**
   * Large files without a placement start half-way through the cylinder group, clear of the
   * directories and small files that fill it from its start.
   */
  public Goal forLarge(Goal goal) {
    int cylinderGroup = cylinderGroupOf(goal);
    long middle =
        Align.down(
            (geometry.start(cylinderGroup) + geometry.end(cylinderGroup)) / 2,
            geometry.blockBytes());
    return goal.placement() != null ? goal : goal.at(middle);
  }

  /**
   * As {@link #forLarge}, but in the next cylinder group if the goal is past the middle already.
   */
  public Goal forLargeAfter(Goal goal) {
    Goal middle = forLarge(goal);
    long next = geometry.end(cylinderGroupOf(goal)) % geometry.sizeBytes();
    return middle.address() > goal.address() ? middle : forLarge(goal.at(next));
  }

  private int cylinderGroupOf(Goal goal) {
    return geometry.cylinderGroupOf(Math.min(goal.address(), geometry.sizeBytes() - 1));
  }

  /**
   * Chooses a cylinder group for a new top-level directory: a later one with average room or more.
   */
  public Goal spread() {
    int count = geometry.cylinderGroups();
    int stride = Math.max(1, Math.min(MAX_SPREAD_STRIDE, count / SPREAD_CANDIDATES));
    long averageFree = (geometry.capacityBytes() - anchor.usedBytes()) / count;
    int cylinderGroup = (int) ((anchor.spreadRotor() + stride) % count);
    for (int tried = 0;
        tried < SPREAD_CANDIDATES && maps.freeBytes(cylinderGroup) < averageFree;
        tried++) {
      cylinderGroup = (cylinderGroup + 1) % count;
    }
    anchor.setSpreadRotor(cylinderGroup);
    return Goal.near(geometry.start(cylinderGroup));
  }
}
