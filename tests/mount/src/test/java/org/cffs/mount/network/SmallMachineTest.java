package org.cffs.mount.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Running;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.Test;

/**
 * With default options, a heavy load on a stalling disk runs to its end in 256 MiB. {@code
 * -Dcffs.directories=60000} runs it at full size.
 */
class SmallMachineTest {
  private static final int DIRECTORIES = Integer.getInteger("cffs.directories", 12_000);

  /** Each directory has a block of its own, which chmod makes dirty. */
  private static final String LOAD =
      """
    seq -f 'd%.0f/inner' "$1" | xargs mkdir -p
    sync .
    echo made
    chmod -R g+w . &
    dd if=/dev/zero of=large bs=1M count=150 conv=fsync status=none
    wait $!
    find . -type d -perm -g+w | wc -l
    """;

  @Test
  void aHeavyLoadOnAStallingDiskOnlySlowsDown() {
    Machine.requireFuse();
    Machine.requirePrograms("nbdkit", "nbdfuse");
    try (Workspace workspace = new Workspace()) {
      Image image = workspace.format("2G");
      try (NbdVolume volume = new NbdVolume(workspace, image.path());
          Mount mount = workspace.image(volume.path()).mount()) {
        mount.env("CFFS_JAVA_OPTS", "-XX:MaxRAM=256m").remount();
        try (Running load = mount.shell(LOAD, DIRECTORIES).limit(Duration.ofMinutes(10)).start()) {
          Machine.await(
              "the directories are made", () -> load.out().contains("made") || !load.isAlive());
          for (int stall = 0; stall < DIRECTORIES / 12_000; stall++) {
            volume.stall(Duration.ofSeconds(3));
          }
          assertThat(load.await().ok()).isEqualTo("made\n" + (2 * DIRECTORIES + 1) + "\n");
        }
        String peakKibibytes =
            Command.shell("awk '/VmHWM/ { print $2 }' /proc/$1/status", mount.daemon().pid()).ok();
        System.out.println("the daemon's peak memory in KiB: " + peakKibibytes.strip());
        mount.unmount();
      }
      image.assertClean();
    }
  }
}
