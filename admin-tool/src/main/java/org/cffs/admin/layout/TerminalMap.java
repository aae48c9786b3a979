package org.cffs.admin.layout;

import static org.cffs.cli.Sizes.format;

import java.util.List;
import org.cffs.admin.text.Output;
import org.cffs.control.layout.DiskMap;
import org.cffs.control.layout.DiskMap.Cell;
import org.cffs.control.layout.DiskMap.Row;
import org.cffs.internal.os.Os;

/** A map in which each branch of the tree has a letter, so that it can be read without colour. */
public final class TerminalMap {
  public static final int COLUMNS = 64;
  public static final int ROWS = 24;

  private static final String LETTERS = "ABCDEFGHIJKLZ";
  private static final List<Integer> COLOURS =
      List.of(33, 208, 35, 160, 135, 178, 44, 205, 106, 63, 130, 30, 246);
  private static final int FULL_PERCENT = 50;

  private final Branches branches;
  private final boolean colour;

  private TerminalMap(Branches branches, boolean colour) {
    this.branches = branches;
    this.colour = colour;
  }

  public static boolean wantsColour() {
    return Os.LIBC.isatty(1) == 1
        && System.getenv().getOrDefault("NO_COLOR", "").isEmpty()
        && !"dumb".equals(System.getenv("TERM"));
  }

  public static void print(DiskMap map, boolean colour, Output out) {
    if (!map.rows().isEmpty()) {
      new TerminalMap(new Branches(map), colour).draw(map, out);
    }
  }

  private void draw(DiskMap map, Output out) {
    out.line("");
    out.line(
        "Map, %s to a character. Rows with nothing of this tree are left out."
            .formatted(format(map.cellBytes())));
    long nextBytes = 0;
    for (Row row : map.rows()) {
      String gap = row.offsetBytes() > nextBytes ? "~" : " ";
      StringBuilder line = new StringBuilder("%s%10s ".formatted(gap, format(row.offsetBytes())));
      row.cells().forEach(cell -> line.append(symbol(cell)));
      out.line(line.toString());
      nextBytes = row.offsetBytes() + COLUMNS * map.cellBytes();
    }
    out.line("");
    for (int branch = 0; branch < branches.names().size(); branch++) {
      out.line("  " + paint(LETTERS.charAt(branch), branch) + " " + branches.names().get(branch));
    }
    out.line("  lower case: under half full   # other use   . free   ~ after a gap");
  }

  private String symbol(Cell cell) {
    if (cell.directory() == DiskMap.NOBODY) {
      return cell.usedPercent() > 0 ? "#" : ".";
    }
    int branch = branches.of(cell.directory());
    char letter = LETTERS.charAt(branch);
    return paint(
        cell.usedPercent() < FULL_PERCENT ? Character.toLowerCase(letter) : letter, branch);
  }

  private String paint(char letter, int branch) {
    return colour ? "\033[38;5;" + COLOURS.get(branch) + "m" + letter + "\033[m" : "" + letter;
  }
}
