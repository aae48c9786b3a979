package org.cffs.cli;

import java.util.Locale;

/** Small pieces of text, the same in every locale. */
public final class Words {
  private Words() {}

  public static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  /** "1 file", "2 files". */
  public static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  public static String percent(long part, long whole) {
    return whole == 0 ? "-" : decimal(100.0 * part / whole, 0) + "%";
  }

  public static String decimal(double value, int places) {
    return String.format(Locale.ROOT, "%." + places + "f", value);
  }

  /** A bar that is {@code columns} long when the value is the largest. */
  public static String bar(long value, long largest, int columns) {
    return "#".repeat((int) Math.ceil((double) columns * value / Math.max(1, largest)));
  }

  /** A path from the top of a tree, for which the top itself is ".". */
  public static String relativePath(String path) {
    return path.isEmpty() ? "." : path;
  }
}
