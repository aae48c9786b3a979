package org.cffs.mount.loads;

import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** Gives each test a workspace, and root's powers. */
abstract class LoadTest {
  static final int KIB = 1024;
  static final int MIB = 1024 * KIB;
  static final int USER = 1000;

  final Workspace workspace = new Workspace();

  @BeforeEach
  final void checkTheMachine() {
    Machine.requireRoot();
    Machine.requireFuse();
  }

  @AfterEach
  final void cleanUp() {
    workspace.close();
  }

  /** What statfs(2) reports as free, once everything is written. */
  static long freeBytes(Mount mount) {
    return Long.parseLong(mount.shell("sync .; echo $(($(stat -f -c '%f * %S' .)))").ok().strip());
  }

  static void unmountAndCheck(Mount mount) {
    mount.unmount();
    mount.image().assertClean();
  }
}
