package org.cffs.internal.space;

/** The kind of run that a search looks for: as long as can be, between two lengths. */
public record WantedRun(long leastBytes, long mostBytes, Fit fit) {
  /** How a run must lie among the blocks. */
  public enum Fit {
    ANY,
    /** It starts a block, and is whole blocks unless it has the full length. */
    ALIGNED,
    /** It lies in blocks that are partly used already. */
    HOLE
  }

  public static WantedRun exactly(long bytes, Fit fit) {
    return new WantedRun(bytes, bytes, fit);
  }
}
