package org.cffs.api;

/**
 * The flags of chattr(1). A call that one forbids fails with EPERM, whoever makes it. Moving data
 * through {@link Layout} is always allowed.
 */
public enum InodeFlag {
  /** Nothing changes but the access time: no content, name, attribute or entry of a directory. */
  IMMUTABLE,
  /**
   * As {@link #IMMUTABLE}, except that a file may be written at its end and preallocated, a
   * directory may gain names, and both may be {@linkplain Change#touch touched}.
   */
  APPEND_ONLY,
  /** Asks backup programs to leave it out. A directory passes it on to what is created in it. */
  NO_DUMP,
  /** Reading leaves the access time alone. A directory passes it on to what is created in it. */
  NO_ACCESS_TIME;

  /** The feature that a file system has once any of its inodes has had this flag. */
  public Feature feature() {
    return this == IMMUTABLE || this == APPEND_ONLY ? Feature.PROTECT : Feature.HINTS;
  }
}
