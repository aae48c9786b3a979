package org.cffs.admin.layout;

import static org.cffs.cli.Sizes.format;

import org.cffs.admin.text.Output;
import org.cffs.admin.text.Table;
import org.cffs.cli.Words;
import org.cffs.control.layout.Survey.Directory;
import org.cffs.control.layout.Survey.FreeSpace;
import org.cffs.control.layout.Survey.Summary;
import org.cffs.control.layout.Survey.WalkScore;
import org.cffs.internal.tree.Contiguity;

/** A survey's figures as text. */
public final class LayoutText {
  private LayoutText() {}

  public static void print(Summary summary, Output out) {
    new Table("<", "<")
        .row("Surveyed", surveyed(summary))
        .row("Walk order", score(summary.walkOrder().score()) + "  " + waste(summary.walkOrder()))
        .row(
            "Within files",
            score(summary.withinFiles().score()) + "  " + joins(summary.withinFiles()))
        .row(
            "Between files",
            score(summary.betweenFiles().score()) + "  " + joins(summary.betweenFiles()))
        .row("Free space", freeSpace(summary.freeSpace()))
        .row(
            "Fragmented",
            fragmentation(summary.freeSpace()) + " of it, in runs too short for a group")
        .print(out);
    Table worst = new Table(">BREAKS", ">FILES", ">WITHIN", ">BETWEEN", "<WORST DIRECTORIES");
    for (Directory directory : summary.worstDirectories()) {
      worst.row(cells(directory));
    }
    worst.printSection(out);
  }

  static Object[] cells(Directory directory) {
    return new Object[] {
      directory.breaks(),
      directory.files(),
      score(directory.withinFiles()),
      score(directory.betweenFiles()),
      Words.relativePath(directory.path())
    };
  }

  static String surveyed(Summary summary) {
    return "%s and %d %s in %s%s"
        .formatted(
            Words.count(summary.files(), "file"),
            summary.directories(),
            summary.directories() == 1 ? "directory" : "directories",
            format(summary.allocatedBytes()),
            summary.skipped() == 0 ? "" : "; " + summary.skipped() + " could not be read");
  }

  /** Rounded down, so that only a perfect layout shows as 1. */
  static String score(double score) {
    return Words.decimal(Math.floor(score * 1000 + 1e-9) / 1000, 3);
  }

  static String waste(WalkScore walk) {
    return "reading it all takes " + Words.count(walk.seeks(), "needless seek");
  }

  static String joins(Contiguity score) {
    return score.contiguous() + " of " + score.joins() + " joins are contiguous";
  }

  static String freeSpace(FreeSpace free) {
    return "%s in %s, the longest %s"
        .formatted(
            format(free.bytes()), Words.count(free.runs(), "run"), format(free.largestRunBytes()));
  }

  static String fragmentation(FreeSpace free) {
    return Words.decimal(100 * free.fragmentation(), 1) + "%";
  }
}
