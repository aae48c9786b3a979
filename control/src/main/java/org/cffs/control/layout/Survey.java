package org.cffs.control.layout;

import java.util.List;
import java.util.Map;
import org.cffs.internal.tree.Contiguity;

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
      Contiguity withinFiles,
      Contiguity betweenFiles,
      FreeSpace freeSpace,
      List<Directory> worstDirectories,
      WalkScore walkOrder) {}

  /**
   * What reading the tree in a walk costs beyond its bytes.
   *
   * @param score its bytes as a share of the whole cost; 1 is ideal
   * @param wastedBytes the gaps that are read over, and 512 KiB for each seek
   */
  public record WalkScore(double score, long seeks, long wastedBytes) {}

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
