package org.cffs.mount.admin;

import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.AfterEach;

/** Gives each test a workspace, and a shell in which {@code cffs} is a command for any user. */
abstract class Administered {
  final Workspace workspace = new Workspace();

  @AfterEach
  void cleanUp() {
    workspace.close();
  }

  /** Runs in the mount's root; {@code $scratch} is a directory of the host. */
  final Command shell(Mount mount, String script, Object... arguments) {
    Path scripts = workspace.root().resolve("scripts");
    if (!Files.exists(scripts)) {
      // Other users may be unable to enter the checkout.
      Command.shell(
              "cp -Rp --parents scripts admin-tool/target/jars \"$1\"; chmod -R a+rX \"$1\"/{scripts,admin-tool}",
              workspace.root())
          .in(Command.checkout())
          .ok();
    }
    return mount
        .shell(script, arguments)
        .env("PATH", scripts + ":" + System.getenv("PATH"))
        .env("scratch", workspace.root().toString());
  }
}
