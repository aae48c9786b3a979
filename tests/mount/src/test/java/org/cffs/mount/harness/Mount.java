package org.cffs.mount.harness;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A mount point and the foreground daemon that serves it. A daemon is killed when it outlives the
 * property {@code cffs.mountSeconds}, which frees any test that hangs in a system call.
 */
public final class Mount implements AutoCloseable {
  private static final Duration LIFETIME =
      Duration.ofSeconds(Long.getLong("cffs.mountSeconds", 600));

  private final Image image;
  private final Path root;
  private final Map<String, String> environment = new HashMap<>();
  private List<String> options;
  private @Nullable Running daemon;

  Mount(Image image, Path root, String... options) {
    this.image = image;
    this.root = root;
    this.options = List.of(options);
  }

  public Path root() {
    return root;
  }

  public Image image() {
    return image;
  }

  public Running daemon() {
    return Objects.requireNonNull(daemon, "not mounted");
  }

  /** A bash script that runs in the mount's root, as {@link Command#shell} makes it. */
  public Command shell(String script, Object... arguments) {
    return Command.shell(script, arguments).in(root);
  }

  /** Replaces the mount options, from the next start on. */
  public Mount options(String... values) {
    options = List.of(values);
    return this;
  }

  /** Sets a variable for the daemon, from the next start on. */
  public Mount env(String name, String value) {
    environment.put(name, value);
    return this;
  }

  /** Mounts again after {@link #unmount} or {@link #kill}. */
  public void start() {
    Command command = Command.launcher("cffs-mount", "-f");
    options.forEach(option -> command.with("-o", option));
    environment.forEach(command::env);
    Running started = command.with(image.path(), root).start();
    daemon = started;
    CompletableFuture.delayedExecutor(LIFETIME.toSeconds(), TimeUnit.SECONDS)
        .execute(
            () -> {
              if (started.isAlive()) {
                started.kill();
              }
            });
    Machine.await(root + " is mounted", () -> Machine.isMounted(root) || !started.isAlive());
    if (!Files.isDirectory(root) || !started.isAlive()) {
      throw new AssertionError("could not mount: " + started.await());
    }
  }

  /** Unmounts, waits for the daemon, and fails the test unless it ends well. Returns its log. */
  public String unmount() {
    (Machine.isRoot() ? Command.of("umount", root) : Command.of("fusermount3", "-u", root)).ok();
    try (Running ending = daemon()) {
      daemon = null;
      Result result = ending.await();
      return result.ok() + result.err();
    }
  }

  /** Unmounts and mounts again, so that nothing stays cached in the kernel or the daemon. */
  public void remount() {
    unmount();
    start();
  }

  /** Unmounts, fails the test unless fsck finds nothing, and mounts again. */
  public void remountAndCheck() {
    unmount();
    try {
      image.assertClean();
    } finally {
      start();
    }
  }

  /** Sends SIGKILL to the daemon and detaches the dead mount point. */
  public void kill() {
    if (daemon != null) {
      daemon.close();
      daemon = null;
    }
    if (Machine.isMounted(root)) {
      Command.shell("umount -l \"$1\" || fusermount3 -uz \"$1\"", root).ok();
    }
  }

  /** Leaves nothing mounted or running. What a daemon still in use has logged is printed. */
  @Override
  public void close() {
    if (daemon != null) {
      System.err.print(daemon.err());
    }
    kill();
  }
}
