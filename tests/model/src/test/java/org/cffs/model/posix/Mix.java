package org.cffs.model.posix;

/** What a random run dwells on. Each mix also makes every other kind of call now and then. */
public enum Mix {
  /** Every kind of call, over a few names. */
  EVERYTHING,
  /** Links, renames and listings, and inodes that outlive their names. */
  NAMES,
  /** Few files, written, cut and punched all over. */
  DATA,
  /** One directory with enough long names for an index. */
  LARGE_DIRECTORY,
  /** Scattered blocks in a few files, which make for deep extent trees. */
  SPARSE,
  /** More data than the disk holds. */
  FULL,
  /** Tight quotas. */
  QUOTAS,
  /** Small files that are rewritten, placed, keyed and defragmented. */
  MOVES
}
