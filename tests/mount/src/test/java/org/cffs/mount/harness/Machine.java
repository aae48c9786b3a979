package org.cffs.mount.harness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Assumptions;

/** What this machine offers. A missing thing skips a test, but fails it when CI=true. */
public final class Machine {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private Machine() {}

  public static void require(boolean present, String whatIsMissing) {
    if (!present && "true".equals(System.getenv("CI"))) {
      throw new AssertionError("CI must run this test, but " + whatIsMissing);
    }
    Assumptions.assumeTrue(present, whatIsMissing);
  }

  public static void requireFuse() {
    require(Files.isWritable(Path.of("/dev/fuse")), "/dev/fuse is missing or closed to this user");
  }

  public static void requireRoot() {
    require(isRoot(), "it needs root");
  }

  public static void requirePrograms(String... names) {
    for (String name : names) {
      require(Command.shell("command -v \"$1\"", name).run().exit() == 0, name + " is missing");
    }
  }

  public static boolean isRoot() {
    try {
      return Files.getAttribute(Path.of("/proc/self"), "unix:uid").equals(0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Whether anything is mounted there, even with a dead daemon. The path must be canonical. */
  public static boolean isMounted(Path directory) {
    String field = " " + directory.toString().replace(" ", "\\040") + " ";
    try {
      return Files.readString(Path.of("/proc/self/mounts"), ISO_8859_1).contains(field);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Polls for something that happens in the background; fails the test after a minute. */
  public static void await(String what, BooleanSupplier happened) {
    long start = System.nanoTime();
    while (!happened.getAsBoolean()) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new AssertionError("waited in vain until " + what);
      }
      LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
    }
  }
}
