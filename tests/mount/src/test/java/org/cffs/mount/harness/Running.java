package org.cffs.mount.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A started command. Its streams are files, so neither side can block on a pipe. */
public final class Running implements AutoCloseable {
  private static final Duration TIME_TO_DIE = Duration.ofSeconds(20);

  private final String name;
  private final Duration limit;
  private final Path streams;
  private final Process process;

  Running(ProcessBuilder builder, String input, Duration limit) {
    this.name = String.join(" ", builder.command());
    this.limit = limit;
    try {
      streams = Files.createTempDirectory("cffs-command");
      process =
          builder
              .redirectInput(Files.writeString(streams.resolve("in"), input).toFile())
              .redirectOutput(streams.resolve("out").toFile())
              .redirectError(streams.resolve("err").toFile())
              .start();
    } catch (IOException e) {
      throw new UncheckedIOException("cannot start " + name, e);
    }
  }

  public long pid() {
    return process.pid();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** The standard output so far. */
  public String out() {
    return read("out");
  }

  /** The standard error so far. */
  public String err() {
    return read("err");
  }

  /** Waits for the end; kills the command and fails the test at the time limit. */
  public Result await() {
    if (!endsWithin(limit)) {
      kill();
      throw new AssertionError(name + " did not end within " + limit + "\n" + out() + err());
    }
    return new Result(name, process.exitValue(), out(), err());
  }

  /** Sends SIGTERM. */
  public void terminate() {
    process.destroy();
  }

  /** Sends SIGKILL to the command and its descendants, and waits for the command to go. */
  public void kill() {
    List<ProcessHandle> descendants = process.descendants().toList();
    process.destroyForcibly();
    descendants.forEach(ProcessHandle::destroyForcibly);
    endsWithin(TIME_TO_DIE);
  }

  @Override
  public void close() {
    if (process.isAlive()) {
      kill();
    }
    try {
      for (String stream : List.of("in", "out", "err")) {
        Files.deleteIfExists(streams.resolve(stream));
      }
      Files.deleteIfExists(streams);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private boolean endsWithin(Duration time) {
    try {
      return process.waitFor(time.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new AssertionError("interrupted while waiting for " + name, e);
    }
  }

  private String read(String stream) {
    try {
      return new String(Files.readAllBytes(streams.resolve(stream)), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
