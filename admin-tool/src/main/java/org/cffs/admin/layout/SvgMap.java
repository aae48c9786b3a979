package org.cffs.admin.layout;

import static org.cffs.cli.Sizes.format;

import java.util.List;
import java.util.Locale;
import org.cffs.cli.Words;
import org.cffs.control.layout.DiskMap;
import org.cffs.control.layout.DiskMap.Cell;
import org.cffs.control.layout.DiskMap.Row;

/**
 * A map as SVG. A branch of the tree has a hue, each directory in it a shade of that hue, and a
 * cell is filled as high as it is used.
 */
final class SvgMap {
  private static final List<Integer> HUES =
      List.of(212, 28, 140, 355, 275, 48, 184, 322, 85, 243, 12, 163);
  private static final int LABEL_WIDTH = 84;
  private static final int CELL_WIDTH = 4;
  private static final int ROW_HEIGHT = 14;
  private static final int ROW_PITCH = 16;
  private static final int SHADES = 5;

  private final DiskMap map;
  private final Branches branches;
  private final StringBuilder svg = new StringBuilder();
  private int top;

  private SvgMap(DiskMap map, Branches branches) {
    this.map = map;
    this.branches = branches;
  }

  static String render(DiskMap map, Branches branches, int columns) {
    SvgMap drawing = new SvgMap(map, branches);
    long nextBytes = 0;
    for (Row row : map.rows()) {
      drawing.gap(row.offsetBytes() - nextBytes);
      drawing.row(row);
      nextBytes = row.offsetBytes() + columns * map.cellBytes();
    }
    drawing.gap(map.sizeBytes() - nextBytes);
    return String.format(
        Locale.ROOT,
        "<svg viewBox='0 0 %d %d' role='img' aria-label='Map of the disk'>\n%s</svg>",
        LABEL_WIDTH + columns * CELL_WIDTH,
        drawing.top,
        drawing.svg);
  }

  /** The shade is from 0 to 4, and the branch that stands for all the rest is nearly grey. */
  static String colour(int branch, int shade) {
    boolean named = branch < Branches.MAX_NAMED;
    return String.format(
        Locale.ROOT,
        "hsl(%d %d%% %d%%)",
        named ? HUES.get(branch) : 35,
        named ? 68 : 18,
        36 + 7 * shade);
  }

  private void gap(long lengthBytes) {
    if (lengthBytes > 0) {
      svg.append(
          String.format(
              Locale.ROOT,
              "<text class='gap' x='%d' y='%d'>%s with nothing of this tree</text>\n",
              LABEL_WIDTH,
              top + ROW_HEIGHT - 3,
              format(lengthBytes)));
      top += ROW_PITCH;
    }
  }

  private void row(Row row) {
    List<Cell> cells = row.cells();
    svg.append(
        String.format(
            Locale.ROOT,
            "<text class='at' x='%d' y='%d'>%s</text>"
                + "<rect class='free' x='%d' y='%d' width='%d' height='%d'/>\n",
            LABEL_WIDTH - 8,
            top + ROW_HEIGHT - 3,
            format(row.offsetBytes()),
            LABEL_WIDTH,
            top,
            cells.size() * CELL_WIDTH,
            ROW_HEIGHT));
    int start = 0;
    for (int end = 1; end <= cells.size(); end++) {
      if (end == cells.size() || !cells.get(end).equals(cells.get(start))) {
        run(cells.get(start), start, end - start, row.offsetBytes() + start * map.cellBytes());
        start = end;
      }
    }
    top += ROW_PITCH;
  }

  private void run(Cell cell, int column, int count, long offsetBytes) {
    int directory = cell.directory();
    boolean foreign = directory == DiskMap.NOBODY;
    if (foreign && cell.usedPercent() == 0) {
      return;
    }
    int height = Math.max(2, ROW_HEIGHT * cell.usedPercent() / 100);
    svg.append(
        String.format(
            Locale.ROOT,
            "<rect x='%d' y='%d' width='%d' height='%d' fill='%s'>"
                + "<title>%s\nat byte %d, %d%% used</title></rect>\n",
            LABEL_WIDTH + column * CELL_WIDTH,
            top + ROW_HEIGHT - height,
            count * CELL_WIDTH,
            height,
            foreign ? "var(--other)" : colour(branches.of(directory), 2 * directory % SHADES),
            foreign
                ? "other use"
                : Html.escape(Words.relativePath(map.directories().get(directory))),
            offsetBytes,
            cell.usedPercent()));
  }
}
