package org.cffs.cli;

import org.jspecify.annotations.Nullable;

/** A command cannot go on. The message names what it is about, the cause and what to do. */
public class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public CommandException(String message) {
    super(message);
  }

  public CommandException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
