package org.cffs.mount.network;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Running;
import org.cffs.mount.harness.Workspace;

/**
 * An image that nbdkit serves on a Unix socket, and that nbdfuse shows as a file. The server holds
 * writes back until a flush, so its death loses them as a power cut would.
 */
final class NbdVolume implements AutoCloseable {
  private final Path directory;
  private final Running server;
  private final Running client;

  NbdVolume(Workspace workspace, Path image) {
    Path socket = workspace.directory().resolve("socket");
    server =
        Command.of("nbdkit", "-f", "--exit-with-parent", "-U", socket, "--filter=cache")
            .with("file", image, "cache=writeback")
            .start();
    Machine.await("nbdkit listens", () -> Files.exists(socket) || !server.isAlive());
    directory = workspace.directory();
    client = Command.of("nbdfuse", "-C", "1", path(), "--unix", socket).start();
    Machine.await("nbdfuse has mounted", () -> Machine.isMounted(directory) || !client.isAlive());
    if (!client.isAlive()) {
      close();
      throw new AssertionError("no NBD volume: " + server.err() + client.err());
    }
  }

  Path path() {
    return directory.resolve("volume");
  }

  /** Makes the disk answer nothing for a time. */
  void stall(Duration time) {
    Command.shell("kill -STOP $1; sleep $2; kill -CONT $1", server.pid(), time.toMillis() / 1000.0)
        .ok();
  }

  void killServer() {
    server.kill();
  }

  @Override
  public void close() {
    Command.of("fusermount3", "-uz", directory).run();
    client.close();
    server.close();
  }
}
