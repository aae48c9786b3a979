package org.cffs.cli;

import ch.qos.logback.classic.Level;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where an administrator looks for a daemon's messages: syslog, which the journal also serves.
 * Without it they go to /var/log/cffs.log, or to cffs/cffs.log in the user's state directory.
 */
@FunctionalInterface
interface SystemLog {
  void write(Level level, String line);

  /** Null if there is nowhere to write. */
  static @Nullable SystemLog open(String program, String subject) {
    String prefix =
        program + "[" + ProcessHandle.current().pid() + "]: " + Errors.oneLine(subject) + ": ";
    Path socket = Path.of("/dev/log");
    try {
      return Files.exists(socket)
          ? new Syslog(socket, prefix)
          : new LogFile(LogFile.location(), prefix);
    } catch (IOException unwritable) {
      return null;
    }
  }
}
