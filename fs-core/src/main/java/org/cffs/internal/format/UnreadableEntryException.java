package org.cffs.internal.format;

import org.cffs.api.DiskException;

/** A listing has come to a name whose inode cannot be read. The names after it may be sound. */
public final class UnreadableEntryException extends DiskException {
  private static final long serialVersionUID = 1L;

  private final long next;

  public UnreadableEntryException(byte[] name, long next, DiskException cause) {
    super("entry '" + Printable.escape(name) + "': " + cause.getMessage(), cause);
    this.next = next;
  }

  /** The position at which the listing can continue. */
  public long next() {
    return next;
  }
}
