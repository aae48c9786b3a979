package org.cffs.internal.cache;

/** What is being read, which decides how much more a miss reads. */
public enum ReadKind {
  /** Metadata that tells nothing about its neighbours. */
  ALONE,
  /** A directory's blocks, which open its group. */
  DIRECTORY,
  /** A small file, anywhere in a group. */
  SMALL_FILE,
  LARGE_FILE;

  boolean isFileContent() {
    return this == SMALL_FILE || this == LARGE_FILE;
  }
}
