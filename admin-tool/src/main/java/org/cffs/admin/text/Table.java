package org.cffs.admin.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Text in aligned columns. */
public final class Table {
  private final List<Boolean> alignedRight;
  private final List<List<String>> rows = new ArrayList<>();

  /**
   * Each heading begins with {@code <} or {@code >}, for the side to which its column is aligned.
   * If all are otherwise empty, there is no line of headings.
   */
  public Table(String... headings) {
    alignedRight = Arrays.stream(headings).map(heading -> heading.startsWith(">")).toList();
    if (Arrays.stream(headings).anyMatch(heading -> heading.length() > 1)) {
      rows.add(Arrays.stream(headings).map(heading -> heading.substring(1)).toList());
    }
  }

  public Table row(Object... cells) {
    rows.add(Arrays.stream(cells).map(String::valueOf).toList());
    return this;
  }

  /** Prints a table with headings after an empty line, unless it has no rows. */
  public void printSection(Output out) {
    if (rows.size() > 1) {
      out.line("");
      print(out);
    }
  }

  public void print(Output out) {
    int[] widths = new int[alignedRight.size()];
    for (List<String> row : rows) {
      Arrays.setAll(widths, column -> Math.max(widths[column], row.get(column).length()));
    }
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int column = 0; column < widths.length; column++) {
        String cell = row.get(column);
        String padding = " ".repeat(widths[column] - cell.length());
        if (alignedRight.get(column)) {
          line.append(padding).append(cell);
        } else {
          line.append(cell).append(column == widths.length - 1 ? "" : padding);
        }
        line.append(column == widths.length - 1 || row.get(column + 1).isEmpty() ? "" : "  ");
      }
      out.line(line.toString());
    }
  }
}
