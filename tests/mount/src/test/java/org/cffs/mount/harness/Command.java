package org.cffs.mount.harness;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A program to run with a time limit, in the C locale. Each setter returns this object. */
public final class Command {
  private final ProcessBuilder builder = new ProcessBuilder(new ArrayList<>());
  private Duration limit = Duration.ofMinutes(2);
  private String input = "";

  private Command() {
    builder.environment().put("LC_ALL", "C");
    builder.environment().merge("PATH", "/usr/sbin:/sbin", (old, more) -> old + ":" + more);
  }

  /** A program and its arguments, each as {@link String#valueOf} gives it. */
  public static Command of(Object... words) {
    return new Command().with(words);
  }

  /** A bash script that stops at the first failure. The arguments become $1, $2 and so on. */
  public static Command shell(String script, Object... arguments) {
    return of("bash", "-euo", "pipefail", "-c", script, "bash").with(arguments);
  }

  /** One of the launchers in {@code scripts/}, such as "fsck.cffs". */
  public static Command launcher(String name, Object... arguments) {
    return of(checkout().resolve("scripts").resolve(name)).with(arguments);
  }

  /** The top directory of the project. */
  public static Path checkout() {
    for (Path at = Path.of("").toAbsolutePath(); at != null; at = at.getParent()) {
      if (Files.isDirectory(at.resolve("tests/mount"))) {
        return at;
      }
    }
    throw new IllegalStateException("the tests must run inside the checkout");
  }

  /** Appends arguments. */
  public Command with(Object... arguments) {
    for (Object argument : arguments) {
      builder.command().add(String.valueOf(argument));
    }
    return this;
  }

  public Command in(Path directory) {
    builder.directory(directory.toFile());
    return this;
  }

  public Command env(String name, String value) {
    builder.environment().put(name, value);
    return this;
  }

  /** Runs as this user and group, with no other groups and no capabilities. Needs root. */
  public Command as(int uid, int gid) {
    builder
        .command()
        .addAll(0, List.of("setpriv", "--reuid=" + uid, "--regid=" + gid, "--clear-groups", "--"));
    return this;
  }

  /** Replaces the default of two minutes. */
  public Command limit(Duration value) {
    limit = value;
    return this;
  }

  public Command input(String text) {
    input = text;
    return this;
  }

  /** Starts the program; closing the result kills it. */
  public Running start() {
    return new Running(builder, input, limit);
  }

  /** Runs to the end, whatever the exit code; fails the test at the time limit. */
  public Result run() {
    try (Running running = start()) {
      return running.await();
    }
  }

  /** The standard output; fails the test unless the command succeeds. */
  public String ok() {
    return run().ok();
  }
}
