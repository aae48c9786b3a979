package org.cffs.fsck.survey;

/** The damage is of a kind that cannot be repaired. The message says why. */
public final class UnrepairableException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public UnrepairableException(String reason) {
    super(reason);
  }
}
