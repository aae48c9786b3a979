package org.cffs.control.layout;

import java.util.List;
import java.util.Map;

/** How a tree lies. Paths are escaped and lead from its top, which has the empty one. */
public record Survey(Summary summary, DiskMap map) {
  /**
   * The figures.
   *
   * @param skipped what could not be read, and directories that the sender may not list
   * @param withinFiles the blocks that follow the previous block of their file
   * @param betweenFiles the small files and directory blocks that follow another of their directory
   */
  public record Summary(
      long files,
      long directories,
      long skipped,
      long allocatedBytes,
      Score withinFiles,
      Score betweenFiles,
      FreeSpace freeSpace,
      List<Directory> worstDirectories) {}

  /** The share of joins that are contiguous; 1 if there are none. */
  public record Score(double score, long contiguous, long joins) {
    static final Score NONE = of(0, 0);

    static Score of(long contiguous, long joins) {
      return new Score(joins == 0 ? 1 : (double) contiguous / joins, contiguous, joins);
    }

    Score plus(Score other) {
      return of(contiguous + other.contiguous, joins + other.joins);
    }

    long breaks() {
      return joins - contiguous;
    }
  }

  /**
   * The free space of the whole file system.
   *
   * @param fragmentation the share that lies in runs too short for a group
   * @param bytesByRunSize the bytes in runs at least as long as the key, and shorter than twice it
   */
  public record FreeSpace(
      long bytes,
      long runs,
      long largestRunBytes,
      double fragmentation,
      Map<Long, Long> bytesByRunSize) {}

  /** A directory without its subdirectories. Each break costs a seek when its files are read. */
  public record Directory(
      String path, long files, long breaks, double withinFiles, double betweenFiles) {}
}
