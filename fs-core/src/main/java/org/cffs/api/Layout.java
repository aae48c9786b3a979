package org.cffs.api;

import java.util.List;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Shows and steers where things lie. Data moves only to free space, in atomic steps, and a move
 * changes no content, time or inode number.
 */
public interface Layout {
  /** How an inode holds its data. */
  enum Storage {
    /** Inside the inode. */
    IMMEDIATE,
    /** In fragments of a group, under a checksum, and never overwritten. */
    SMALL,
    /** In whole blocks. Directories are stored so too. */
    LARGE
  }

  /** A cylinder group to keep a file in. When it is full, strict gives ENOSPC. */
  record Placement(int cylinderGroup, boolean strict) {}

  /** A run of the device. */
  record Range(long offsetBytes, long lengthBytes) {}

  /**
   * Where an inode's data lies.
   *
   * @param key the grouping key, or 0 if it is grouped with its directory
   * @param ranges in the order of the file; data not yet written back is left out
   */
  record Location(Storage storage, @Nullable Placement placement, long key, List<Range> ranges) {}

  /** A cylinder group and its use. The capacity leaves out its fixed structures. */
  record CylinderGroup(int number, Range range, long capacityBytes, long freeBytes) {}

  /** Where an inode's data lies now. Call {@link FileSystem#sync} first to see all of it. */
  Location where(long inode);

  /**
   * Where on the device a byte of a regular file lies, or -1 in a hole or past the end. If the file
   * has data that is not yet written back, it commits first.
   */
  long address(long inode, long offsetBytes);

  /** As {@link FileSystem#list}, but leaving the access time alone. */
  List<Entry> entries(long directory, long position, int limit);

  /** All of them, in the order of their numbers, which start at 0. */
  List<CylinderGroup> cylinderGroups();

  /** The free runs of one cylinder group, in the order of the device. */
  List<Range> freeRanges(int cylinderGroup);

  /**
   * Records a placement and moves the inodes' data there, side by side in the order given. A
   * directory moves its own blocks, and passes the placement to what is created in it later. A
   * cylinder group that does not exist gives EINVAL. It works in steps: after a failure the earlier
   * inodes stay placed, and the one that failed keeps its old placement, though some of its data
   * may have moved. What other threads write to an inode during its move may lie elsewhere.
   */
  void place(List<Long> inodes, Placement placement);

  /**
   * Rewrites a file, or a tree in the order of a walk, keeping to placements and keys. It judges
   * about 8 MiB at a time, and leaves what lies nearly in that order already.
   *
   * @param movable says, without any lock held, whether to move an inode, or enter a directory
   * @param progress is told how many inodes are done, and stops the work by answering false
   * @return the number of bytes moved
   */
  long defragment(long inode, Predicate<Stat> movable, LongPredicate progress);

  /**
   * How many bytes {@link #defragment} would move, found without changing anything. Call {@link
   * FileSystem#sync} first to include all data.
   */
  default long bytesToDefragment(long inode, Predicate<Stat> movable, LongPredicate progress) {
    throw new FsException(Errno.EOPNOTSUPP);
  }

  /**
   * Gives free space back to the device, and returns how much. EOPNOTSUPP if the device cannot
   * discard.
   */
  default long trim() {
    return trim(done -> true);
  }

  /**
   * As {@link #trim()}, one cylinder group after another.
   *
   * @param progress is told, without any lock held, how many cylinder groups are done, and stops
   *     the work by answering false
   */
  long trim(LongPredicate progress);

  /**
   * As {@link #trim()}, but only within a range, and only for free runs of at least {@code
   * minimumBytes}. EINVAL if the range starts past the end or is shorter than a block, or if the
   * minimum exceeds a cylinder group.
   */
  long trim(long offsetBytes, long lengthBytes, long minimumBytes);
}
