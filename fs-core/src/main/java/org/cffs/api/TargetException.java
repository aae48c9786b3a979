package org.cffs.api;

/** A target cannot be opened or formatted. The message gives the cause and what to do. */
public final class TargetException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Why the target was refused. */
  public enum Reason {
    /** It is missing, forbidden, or neither a regular file nor a block device. */
    INACCESSIBLE,
    /** Another process uses it. */
    BUSY,
    /** It is empty, or holds no C-FFS superblock. */
    FOREIGN,
    /** It is shorter than its file system. */
    TRUNCATED,
    /** It uses a format version or a feature that this release does not know. */
    NEWER,
    /** Its superblock, journal or anchor is damaged. */
    DAMAGED
  }

  private final Reason reason;

  public TargetException(Reason reason, String message) {
    super(message);
    this.reason = reason;
  }

  /** The cause. Tell failures apart by this, and not by the message. */
  public Reason reason() {
    return reason;
  }
}
