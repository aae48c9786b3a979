package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.O_CREAT;
import static org.cffs.mount.posix.Flags.O_RDWR;
import static org.cffs.mount.posix.Flags.O_SYNC;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Running;
import org.cffs.mount.posix.Directory;
import org.cffs.mount.posix.OpenFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** After SIGKILL, the next mount has everything that was synced, and fsck finds nothing. */
class KillTest extends LoadTest {
  /** Each load prints a line only when the thing that it names is durable. */
  private static final String SYNCED_FILES =
      """
      for ((n = 1; ; n++)); do
        seq $((n * n % 30 * 700 + n)) > "new$1"; mv "new$1" "file$1-$n"; sync "file$1-$n"; echo $n
      done
      """;

  private static final String TRANSACTIONS =
      """
      sqlite3 db 'pragma journal_mode = wal; create table if not exists t (round, n, b)' > /dev/null
      for ((n = 1; ; n++)); do
        sqlite3 db "pragma synchronous = full; insert into t values ($1, $n, randomblob(9000))"
        echo $n
      done
      """;

  private static final String CHURN =
      "while :; do rm -rf tree; mkdir tree; tar -xf \"$1\" -C tree; cp -al tree/data tree/2; done";

  @Test
  void whatWasSyncedSurvivesKillsUnderLoad() throws IOException {
    Machine.requirePrograms("sqlite3");
    Path tar = SampleTree.tar(workspace.directory(), 400);
    Mount mount = workspace.format("256M").mount("cache=8M");
    for (int round = 1; round <= Integer.getInteger("cffs.kills", 3); round++) {
      long files;
      long rows;
      try (Running churn = mount.shell(CHURN, tar).start();
          Running writer = mount.shell(SYNCED_FILES, round).start();
          Running database = mount.shell(TRANSACTIONS, round).start()) {
        int enough = 10 + round * 7 % 20;
        List<Running> loads = List.of(churn, writer, database);
        Machine.await(
            "the loads got going",
            () -> done(database) >= enough || !loads.stream().allMatch(Running::isAlive));
        loads.forEach(load -> assertThat(load.isAlive()).as(load.err()).isTrue());
        mount.daemon().kill();
        loads.forEach(Running::await);
        mount.kill();
        files = done(writer);
        rows = done(database);
      }
      mount.start();
      String check =
          """
          for n in $(seq "$2"); do seq $((n * n % 30 * 700 + n)) | cmp - "file$1-$n"; done
          sqlite3 db "pragma integrity_check; select count(*) from t where round = $1 and n <= $3"
          find . -type f -exec cat {} + > /dev/null
          """;
      assertThat(files).isPositive();
      assertThat(mount.shell(check, round, files, rows).ok()).isEqualTo("ok\n" + rows + "\n");
      mount.remountAndCheck();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"transport=kernel", "transport=libfuse"})
  void synchronousCallsSurviveAKill(String transport) {
    Mount mount = workspace.format("64M").mount(transport, "commit=3600");
    try (OpenFile file = new Directory(mount.root()).open("f", O_CREAT | O_RDWR | O_SYNC)) {
      file.write("text");
    }
    mount.kill();
    mount.options(transport, "commit=3600,dirsync").start();
    mount.shell("mkdir d").ok();
    mount.kill();
    mount.options(transport, "commit=3600,sync").start();
    mount.shell("printf more > d/g; chmod 600 d/g").ok();
    mount.kill();
    mount.start();
    assertThat(mount.shell("cat f d/g; stat -c %a d/g").ok()).isEqualTo("textmore600\n");
    unmountAndCheck(mount);
  }

  @Test
  void anUnlinkedFilesSpaceReturnsAtCloseOrAfterACrash() {
    Mount mount = workspace.format("64M").mount();
    long whenEmpty = freeBytes(mount);
    String hold =
        """
        mkdir d; exec 3> d/f; rm d/f; rmdir d
        head -c 8M /dev/zero >&3; echo 1; exec sleep 600
        """;
    for (boolean crash : List.of(false, true)) {
      try (Running holder = mount.shell(hold).start()) {
        Machine.await("the file is written", () -> done(holder) == 1);
        assertThat(freeBytes(mount)).isLessThanOrEqualTo(whenEmpty - 8 * MIB);
        if (crash) {
          mount.daemon().kill();
        }
      }
      if (crash) {
        mount.kill();
        mount.start();
      }
      Machine.await("the space returns", () -> freeBytes(mount) > whenEmpty - 64 * KIB);
    }
    unmountAndCheck(mount);
  }

  private static long done(Running load) {
    return load.out().lines().count();
  }
}
