package org.cffs.api;

/** Techniques that are chosen when formatting. All are on by default. */
public enum Feature {
  /** Inodes lie in directory entries. Without it, all lie in the external table. */
  EMBED,
  /** Small files take fragments. Without it, a fragment is a block. */
  FRAG,
  /** Very small files and short symlinks lie in the inode. */
  IMMEDIATE
}
