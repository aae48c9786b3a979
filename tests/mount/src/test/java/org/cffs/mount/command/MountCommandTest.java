package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Result;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** Gives each test a workspace with an empty directory {@code mnt}, and the launchers on PATH. */
abstract class MountCommandTest {
  final Workspace workspace = new Workspace();
  final Path mountPoint = workspace.root().resolve("mnt");

  @BeforeEach
  void prepare() {
    Machine.requireRoot();
    Machine.requireFuse();
    Command.of("mkdir", mountPoint).ok();
  }

  @AfterEach
  void cleanUp() {
    workspace.close();
  }

  /** Makes {@code disk.img} in the workspace. */
  Image format(String size) {
    Path path = workspace.root().resolve("disk.img");
    Command.launcher("mkfs.cffs", "-q", path, size).ok();
    return workspace.image(path);
  }

  /** A script that runs in the workspace. */
  Command shell(String script, Object... arguments) {
    String path = Command.checkout().resolve("scripts") + ":" + System.getenv("PATH");
    return Command.shell(script, arguments).in(workspace.root()).env("PATH", path);
  }

  /** A script in a mount namespace of its own, whose mounts end with it. */
  Command isolated(String script) {
    return shell("unshare --mount bash -euo pipefail -c \"$1\"", script);
  }

  /** Runs cffs-mount, with arguments as a shell reads them. */
  Result cffsMount(String arguments) {
    return shell("cffs-mount " + arguments).run();
  }

  void assertRefused(Result result, int exit, String... words) {
    assertThat(result.exit()).as("%s", result).isEqualTo(exit);
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).startsWith("cffs-mount: ").hasLineCount(1).contains(words);
    assertThat(Machine.isMounted(mountPoint)).isFalse();
  }
}
