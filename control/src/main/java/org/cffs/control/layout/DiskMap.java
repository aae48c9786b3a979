package org.cffs.control.layout;

import java.util.List;

/**
 * The disk in cells of one size. Rows that hold nothing of the tree are left out.
 *
 * @param directories the paths that the cells refer to; a long one is cut short
 */
public record DiskMap(long sizeBytes, long cellBytes, List<String> directories, List<Row> rows) {
  /** Stands for the directory of a cell that holds nothing of the tree. */
  public static final int NOBODY = -1;

  /** The last row of the disk may be short. */
  public record Row(long offsetBytes, List<Cell> cells) {}

  /**
   * One cell.
   *
   * @param directory the index of the one that has the most of the tree's bytes here, if any has
   *     half of them, and otherwise of one that has some
   * @param usedPercent the share that is not free, whoever uses it, rounded up
   */
  public record Cell(int directory, int usedPercent) {}
}
