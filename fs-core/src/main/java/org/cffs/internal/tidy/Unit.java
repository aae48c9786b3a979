package org.cffs.internal.tidy;

import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.ints.IntSet;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Range;
import org.cffs.api.Stat;
import org.cffs.internal.space.Goal;
import org.cffs.internal.tree.Fragmentation;
import org.cffs.internal.tree.WalkOrder.Lane;
import org.cffs.internal.tree.WalkedName;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of a walk that is judged and rewritten as a whole: a subtree, several small ones that
 * follow each other, or a part of a large directory. One object serves for successive stretches, so
 * that each is written after the one before.
 */
final class Unit {
  /** Long enough that the seeks to its two lanes cost little beside reading it. */
  private static final long FULL_BYTES = 8 << 20;

  /** An inode as it was listed, and where its data began then. */
  record Member(Stat stat, long address) {}

  /** The members that lie in one lane, and where the next of them is to be written. */
  static final class Members {
    final List<Member> inodes = new ArrayList<>();
    long bytes;
    @Nullable Goal cursor;
  }

  /** The goal that a key or a placement gives all its members, if one does. */
  final @Nullable Goal steering;

  final Fragmentation fragmentation;
  final Members small = new Members();
  final Members large = new Members();

  /** The cylinder groups in which its members lie now. */
  final IntSet cylinderGroups = new IntOpenHashSet();

  /** The directory in which it begins, and the address of its first member. */
  @Nullable WalkedName firstDirectory;

  long firstAddress = -1;

  /** Whether a member lies outside the cylinder group that its steering calls for. */
  boolean misplaced;

  Unit(@Nullable Goal steering, int blockBytes) {
    this.steering = steering;
    fragmentation = new Fragmentation(blockBytes);
  }

  void add(WalkedName name, List<Range> ranges) {
    fragmentation.add(name, ranges);
    if (ranges.isEmpty()) {
      return;
    }
    if (isEmpty()) {
      firstDirectory = name.stat().type() == FileType.DIRECTORY ? name : name.parent();
      firstAddress = ranges.get(0).offsetBytes();
    }
    Members members = Lane.of(name.stat()) == Lane.SMALL ? small : large;
    members.inodes.add(new Member(name.stat(), ranges.get(0).offsetBytes()));
    members.bytes += ranges.stream().mapToLong(Range::lengthBytes).sum();
  }

  int size() {
    return small.inodes.size() + large.inodes.size();
  }

  long bytes() {
    return small.bytes + large.bytes;
  }

  boolean isEmpty() {
    return size() == 0;
  }

  boolean isFull() {
    return fragmentation.bytes() >= FULL_BYTES;
  }

  /** Empties it for the next stretch. */
  void clear() {
    for (Members members : List.of(small, large)) {
      members.inodes.clear();
      members.bytes = 0;
    }
    fragmentation.restart();
    cylinderGroups.clear();
    misplaced = false;
  }
}
