package org.cffs.internal.cache;

/** What is being read, which decides how much more a miss reads. */
public enum ReadKind {
  /** Metadata that tells nothing about its neighbours. */
  ALONE,
  /** A directory's blocks, which open its group. */
  DIRECTORY,
  /** A small file, anywhere in a group. */
  SMALL_FILE,
  /** The start of a large file that is short enough to lie in a row with the others of its tree. */
  MEDIUM_FILE,
  /** A later part of such a file. */
  INSIDE_MEDIUM_FILE,
  LONG_FILE;

  boolean isMediumFile() {
    return this == MEDIUM_FILE || this == INSIDE_MEDIUM_FILE;
  }

  boolean isLargeFile() {
    return isMediumFile() || this == LONG_FILE;
  }

  boolean isFileContent() {
    return this == SMALL_FILE || isLargeFile();
  }
}
