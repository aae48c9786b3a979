package org.cffs.internal.space;

/** The kind of run that a search looks for: as long as can be, between two lengths. */
public record WantedRun(long leastBytes, long mostBytes, Fit fit) {
  /** How a run must lie among the blocks. */
  public enum Fit {
    ANY,
    /** It starts at a block boundary, and ends at one unless it is {@code mostBytes} long. */
    ALIGNED,
    /** It lies in blocks that are partly used already. */
    HOLE
  }

  public static WantedRun exactly(long bytes, Fit fit) {
    return new WantedRun(bytes, bytes, fit);
  }
}
