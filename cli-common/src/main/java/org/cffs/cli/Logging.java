package org.cffs.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Decides where SLF4J's messages go. Warnings and errors go to standard error, and with {@code
 * --debug} everything does. A command that never logs never starts Logback.
 */
public final class Logging {
  private static volatile String program = "cffs";
  private static volatile boolean debug;
  private static volatile boolean verbose;
  private static volatile @Nullable SystemLog systemLog;

  private Logging() {}

  /** Whether {@code --debug} was given. */
  static boolean isDebug() {
    return debug;
  }

  /** Shows informative messages on standard error too, for a daemon in the foreground. */
  public static void verbose() {
    verbose = true;
  }

  /**
   * Also sends informative messages and worse to syslog, or to a file on a machine without it. A
   * daemon calls this before it mounts, so that the file cannot lie in its own file system.
   *
   * @param subject what each message is about, such as the mounted source
   */
  public static void toSystemLog(String subject) {
    systemLog = SystemLog.open(program, subject);
  }

  static void start(String programName, boolean debugging) {
    program = programName;
    if (debug != debugging) {
      debug = debugging;
      ((Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME))
          .setLevel(debugging ? Level.DEBUG : Level.INFO);
    }
  }

  /**
   * The system's log keeps a stack trace even without {@code --debug}: a daemon cannot be asked.
   */
  static void write(Level level, String message, String stackTrace) {
    String line = Errors.oneLine(message);
    if (debug || verbose || level.isGreaterOrEqual(Level.WARN)) {
      System.err.print(program + ": " + line + "\n" + (debug ? stackTrace : ""));
    }
    SystemLog log = systemLog;
    if (log != null) {
      log.write(level, line);
      stackTrace.lines().forEach(frame -> log.write(level, Errors.oneLine(frame.strip())));
    }
  }
}
