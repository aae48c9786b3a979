package org.cffs.mount.network;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Running;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** A mount works on an NBD volume, and keeps what was synced when the server dies under load. */
class NbdTest {
  /** Until something fails: writes a file and a row, makes both durable, and prints the number. */
  private static final String LOAD =
      """
      sqlite3 db 'create table rows(n)'
      for ((n = 1; ; n++)); do
        seq "$((n * 500))" > "unsynced$n"
        seq "$((n * 700))" > "file$n"
        sync "file$n"
        sqlite3 db "pragma synchronous=extra; insert into rows values($n)"
        echo "$n"
      done
      """;

  private static final String CHECK =
      """
      for ((n = 1; n <= $1; n++)); do seq "$((n * 700))" | cmp - "file$n"; done
      sqlite3 db "pragma integrity_check; select count(*) from rows where n <= $1"
      """;

  @BeforeAll
  static void requireTools() {
    Machine.requireFuse();
    Machine.requirePrograms("nbdkit", "nbdfuse", "sqlite3");
  }

  @Test
  void whatWasSyncedSurvivesTheServersDeath() {
    try (Workspace workspace = new Workspace()) {
      Image image = workspace.format("64M");
      long synced;
      try (NbdVolume volume = new NbdVolume(workspace, image.path());
          Mount mount = workspace.image(volume.path()).mount();
          Running load = mount.shell(LOAD).start()) {
        Machine.await(
            "the load is under way", () -> load.out().contains("\n30\n") || !load.isAlive());
        assertThat(load.isAlive()).as("the load runs: %s", load.err()).isTrue();
        volume.killServer();
        assertThat(load.await().exit()).isNotZero();
        synced = load.out().lines().count();
        assertThat(mount.shell("touch new").run().err()).contains("Read-only file system");
      }
      try (NbdVolume volume = new NbdVolume(workspace, image.path());
          Mount mount = workspace.image(volume.path()).mount()) {
        assertThat(mount.shell(CHECK, synced).ok()).isEqualTo("ok\n" + synced + "\n");
        mount.shell("seq 100000 > last").ok();
        mount.unmount();
        volume.killServer();
      }
      image.assertClean();
      image.mount().shell("seq 100000 | cmp - last").ok();
    }
  }
}
