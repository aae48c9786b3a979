package org.cffs.admin.layout;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.cffs.cli.Words;
import org.cffs.control.layout.DiskMap;

/**
 * The subtrees that a map tells apart by colour. There are too few colours for every directory, so
 * the tree is cut at the first depth at which it has several branches, and the largest are named.
 */
final class Branches {
  static final int MAX_NAMED = 12;

  private static final int ENOUGH = 4;
  private static final int MAX_DEPTH = 8;

  private final List<String> names;
  private final int[] byDirectory;

  Branches(DiskMap map) {
    int depth = 1;
    while (depth < MAX_DEPTH && cellsByBranch(map, depth).size() < ENOUGH) {
      depth++;
    }
    Map<String, Integer> cells = cellsByBranch(map, depth);
    List<String> largest =
        cells.keySet().stream()
            .sorted(
                Comparator.<String, Integer>comparing(cells::get)
                    .reversed()
                    .thenComparing(name -> name))
            .limit(MAX_NAMED)
            .toList();
    byDirectory = new int[map.directories().size()];
    for (int i = 0; i < byDirectory.length; i++) {
      int named = largest.indexOf(cut(map.directories().get(i), depth));
      byDirectory[i] = named < 0 ? MAX_NAMED : named;
    }
    names = new ArrayList<>(largest.stream().map(Words::relativePath).toList());
    if (cells.size() > MAX_NAMED) {
      names.add("(" + (cells.size() - MAX_NAMED) + " more)");
    }
  }

  /** The largest first. If there are more than {@link #MAX_NAMED}, the last stands for the rest. */
  List<String> names() {
    return names;
  }

  /** The index among the names for one of the map's directories. */
  int of(int directory) {
    return byDirectory[directory];
  }

  private static Map<String, Integer> cellsByBranch(DiskMap map, int depth) {
    Map<String, Integer> cells = new HashMap<>();
    map.rows().stream()
        .flatMap(row -> row.cells().stream())
        .filter(cell -> cell.directory() != DiskMap.NOBODY)
        .forEach(
            cell ->
                cells.merge(cut(map.directories().get(cell.directory()), depth), 1, Integer::sum));
    return cells;
  }

  private static String cut(String path, int depth) {
    List<String> steps = List.of(path.split("/", depth + 1));
    return String.join("/", steps.subList(0, Math.min(depth, steps.size())));
  }
}
