package org.cffs.control.layout;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.cffs.api.Layout.Range;
import org.cffs.internal.tree.WalkedName;
import org.jspecify.annotations.Nullable;

/**
 * Builds a {@link DiskMap} in bounded memory: cells begin small, and double in size whenever there
 * are too many rows. All used ranges must be added before the first free one.
 */
final class MapBuilder {
  private static final int FIRST_CELL_BYTES = 512;
  private static final int MAX_PATH_CHARACTERS = 200;

  private final int columns;
  private final int maxRows;
  private NavigableMap<Long, Tally[]> rows = new TreeMap<>();
  private long cellBytes = FIRST_CELL_BYTES;

  /** Finds a cell's directory by Boyer and Moore's majority vote, weighted by bytes. */
  private static final class Tally {
    private @Nullable WalkedName leader;
    private long leadBytes;
    private long freeBytes;

    void vote(WalkedName directory, long bytes) {
      leadBytes += directory.equals(leader) ? bytes : -bytes;
      if (leadBytes < 0 || leader == null) {
        leader = directory;
        leadBytes = -leadBytes;
      }
    }
  }

  MapBuilder(int columns, int maxRows) {
    this.columns = columns;
    this.maxRows = maxRows;
  }

  void addUsed(Range range, WalkedName directory) {
    while (range.lengthBytes() / rowBytes() > maxRows) {
      coarsen();
    }
    long end = range.offsetBytes() + range.lengthBytes();
    for (long cell = range.offsetBytes() / cellBytes; cell * cellBytes < end; cell++) {
      tally(cell).vote(directory, overlapBytes(range, cell));
    }
    while (rows.size() > maxRows) {
      coarsen();
    }
  }

  void addFree(Range range) {
    long first = range.offsetBytes() / cellBytes;
    long last = (range.offsetBytes() + range.lengthBytes() - 1) / cellBytes;
    for (Map.Entry<Long, Tally[]> row :
        rows.subMap(first / columns, true, last / columns, true).entrySet()) {
      long start = row.getKey() * columns;
      for (long cell = Math.max(first, start); cell <= last && cell < start + columns; cell++) {
        row.getValue()[(int) (cell - start)].freeBytes += overlapBytes(range, cell);
      }
    }
  }

  DiskMap build(long sizeBytes) {
    Map<WalkedName, Integer> indexes = new HashMap<>();
    List<String> paths = new ArrayList<>();
    List<DiskMap.Row> built = new ArrayList<>();
    for (Map.Entry<Long, Tally[]> row : rows.entrySet()) {
      long offsetBytes = row.getKey() * rowBytes();
      List<DiskMap.Cell> cells = new ArrayList<>();
      for (Tally tally : row.getValue()) {
        long bytes = Math.min(cellBytes, sizeBytes - offsetBytes - cells.size() * cellBytes);
        if (bytes <= 0) {
          break;
        }
        WalkedName leader = tally.leader;
        if (leader != null && indexes.putIfAbsent(leader, paths.size()) == null) {
          paths.add(shorten(leader.printablePath()));
        }
        int usedPercent = (int) Math.ceil(100.0 * (bytes - tally.freeBytes) / bytes);
        cells.add(new DiskMap.Cell(indexes.getOrDefault(leader, DiskMap.NOBODY), usedPercent));
      }
      built.add(new DiskMap.Row(offsetBytes, cells));
    }
    return new DiskMap(sizeBytes, cellBytes, paths, built);
  }

  private long rowBytes() {
    return cellBytes * columns;
  }

  private long overlapBytes(Range range, long cell) {
    long end = Math.min(range.offsetBytes() + range.lengthBytes(), (cell + 1) * cellBytes);
    return end - Math.max(range.offsetBytes(), cell * cellBytes);
  }

  private Tally tally(long cell) {
    return rows.computeIfAbsent(cell / columns, unused -> newRow())[(int) (cell % columns)];
  }

  private Tally[] newRow() {
    return Stream.generate(Tally::new).limit(columns).toArray(Tally[]::new);
  }

  private void coarsen() {
    Map<Long, Tally[]> finer = rows;
    rows = new TreeMap<>();
    cellBytes *= 2;
    finer.forEach(
        (row, tallies) -> {
          for (int column = 0; column < columns; column++) {
            WalkedName leader = tallies[column].leader;
            if (leader != null) {
              tally((row * columns + column) / 2).vote(leader, tallies[column].leadBytes);
            }
          }
        });
  }

  private static String shorten(String path) {
    return path.length() <= MAX_PATH_CHARACTERS
        ? path
        : path.substring(0, MAX_PATH_CHARACTERS) + "...";
  }
}
