package org.cffs.api;

/**
 * What a file system's format uses. The first three and {@link #ONEFLUSH} are on by default in a
 * new file system. The others are off until they are asked for or first used.
 */
public enum Feature {
  /** Inodes lie in directory entries. Without it, all lie in the external table. */
  EMBED,
  /** Small files take fragments. Without it, a fragment is a block. */
  FRAG,
  /** Very small files and short symlinks lie in the inode. */
  IMMEDIATE,
  /** Inodes may be immutable or append-only. Release 0.1 can then only read the file system. */
  PROTECT,
  /** Inodes may have {@link InodeFlag#NO_DUMP} or {@link InodeFlag#NO_ACCESS_TIME}. */
  HINTS,
  /** The anchor may list directories that are still to be tidied. */
  DECAY,
  /** A small commit takes one flush instead of two. Release 0.1 cannot open the file system. */
  ONEFLUSH
}
