package org.cffs.cli;

/** The arguments make no sense, so the command exits with its code for usage. */
public final class UsageException extends CommandException {
  private static final long serialVersionUID = 1L;

  public UsageException(String message) {
    super(message);
  }
}
