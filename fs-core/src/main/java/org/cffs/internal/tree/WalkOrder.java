package org.cffs.internal.tree;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;

/**
 * The order in which a tree should lie on the disk: a directory, then its files, then each
 * subdirectory with everything below it, all in the order of the directory's entries.
 */
public final class WalkOrder {
  private WalkOrder() {}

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
