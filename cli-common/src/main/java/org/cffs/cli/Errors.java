package org.cffs.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.TargetException;
import org.jspecify.annotations.Nullable;

/** Words failures as one line. */
public final class Errors {
  private Errors() {}

  /** The cause in plain words. What no user or disk can bring about is called a bug. */
  public static String describe(Throwable failure) {
    if (failure instanceof UncheckedIOException unchecked && unchecked.getCause() != null) {
      return describe(unchecked.getCause());
    }
    if (failure instanceof FileSystemException file) {
      return file.getFile() + ": " + reason(file);
    }
    if (failure instanceof OutOfMemoryError) {
      return "out of memory; allow more, for example with CFFS_JAVA_OPTS=-Xmx8g";
    }
    if (failure instanceof CommandException
        || failure instanceof TargetException
        || failure instanceof FsException
        || failure instanceof IOException) {
      String message = failure.getMessage();
      return message == null ? failure.getClass().getSimpleName() : message;
    }
    return "internal error: " + failure + "; please report it with the output of --debug";
  }

  /** Escapes control characters, so that the text stays on one line and cannot steer a terminal. */
  public static String oneLine(String text) {
    StringBuilder line = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      line.append(Character.isISOControl(c) ? String.format("\\x%02x", (int) c) : c);
    }
    return line.toString();
  }

  /** The cause, after the name of what it concerns unless it has that already. */
  public static String describe(Throwable failure, @Nullable Object target) {
    String cause = describe(failure);
    boolean named = failure instanceof CommandException || cause.startsWith(target + ":");
    return target == null || named ? cause : target + ": " + cause;
  }

  private static String reason(FileSystemException failure) {
    if (failure instanceof NoSuchFileException) {
      return Errno.ENOENT.description();
    } else if (failure instanceof AccessDeniedException) {
      return Errno.EACCES.description();
    } else if (failure instanceof FileAlreadyExistsException) {
      return Errno.EEXIST.description();
    } else if (failure instanceof NotDirectoryException) {
      return Errno.ENOTDIR.description();
    }
    String reason = failure.getReason();
    return reason == null ? failure.getClass().getSimpleName() : reason;
  }
}
