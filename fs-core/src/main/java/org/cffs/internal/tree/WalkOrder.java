package org.cffs.internal.tree;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.internal.format.Geometry;

/**
 * The order in which a tree should lie on the disk: a directory, then its files, then each
 * subdirectory with everything below it, all in the order of the directory's entries.
 *
 * <p>It lies in two lanes, each in that order, so that a walk which reads only names and small
 * files does not pass over the larger ones.
 */
public final class WalkOrder {
  /** A longer file is worth a seek of its own, wherever it lies. */
  public static final long MAX_MEDIUM_BYTES = 4 << 20;

  private static final int MAX_SPREAD = 8;

  /** The sequence in which an inode's data lies. */
  public enum Lane {
    /** Directories and small files. */
    SMALL,
    /** Files that are not small, up to {@link #MAX_MEDIUM_BYTES}. */
    MEDIUM,
    /** Longer files, which are in no sequence. */
    LONG;

    public static Lane of(Stat stat) {
      long bytes = Math.max(stat.sizeBytes(), stat.allocatedBytes() - Geometry.SMALL_FILE_BYTES);
      if (stat.type() == FileType.DIRECTORY || bytes <= Geometry.SMALL_FILE_BYTES) {
        return SMALL;
      }
      return bytes <= MAX_MEDIUM_BYTES ? MEDIUM : LONG;
    }
  }

  private WalkOrder() {}

  /**
   * Whether each of so many top-level directories starts in a cylinder group of its own, where it
   * has room to grow. If there are more than eight, they are taken to be one data set, and each
   * follows the one before.
   */
  public static boolean spreadsTopLevel(long directories) {
    return directories <= MAX_SPREAD;
  }

  /**
   * Visits directories in walk order, without recursion.
   *
   * @param visit deals with one directory and its files, and returns its subdirectories in the
   *     order of their entries
   */
  public static <T> void traverse(List<T> tops, Function<T, List<T>> visit) {
    Deque<Iterator<T>> levels = new ArrayDeque<>(List.of(tops.iterator()));
    while (!levels.isEmpty()) {
      if (levels.getLast().hasNext()) {
        levels.addLast(visit.apply(levels.getLast().next()).iterator());
      } else {
        levels.removeLast();
      }
    }
  }
}
