package org.cffs.nio;

/**
 * Where the default file system differs between Java releases, this one follows the running
 * release.
 */
final class JdkBehaviour {
  private static final int RELEASE = Runtime.version().feature();

  /** {@code FileChannel.transferFrom} writes at a position beyond the end of the file. */
  static final boolean TRANSFERS_PAST_END = RELEASE >= 21;

  /**
   * A copy first asks whether its source is readable, and a move whether a directory is writable.
   */
  static final boolean CHECKS_SOURCE_FIRST = RELEASE >= 22;

  /** Calls that ask whether a file exists say "no such file" for a path through a regular file. */
  static final boolean HIDES_ENOTDIR = RELEASE >= 25;

  private JdkBehaviour() {}
}
