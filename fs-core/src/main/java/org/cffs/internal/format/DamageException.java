package org.cffs.internal.format;

import org.cffs.api.DiskException;

/** Metadata breaks a rule of the format. */
public final class DamageException extends DiskException {
  private static final long serialVersionUID = 1L;

  public DamageException(String message) {
    super(message);
  }

  /** Throws unless the rule holds. */
  public static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new DamageException(otherwise);
    }
  }
}
