package org.cffs.mount.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.Test;

/** {@code scripts/install}, from a git URL to a prefix. */
class InstallTest {
  /** Commits the working tree anew. Its build is offline, from what this one has downloaded. */
  private static final String MAKE_REPOSITORY =
      """
      mkdir repository; cd repository
      tar -C "$1" --exclude=target --exclude=.git --exclude=./dist -c . | tar -x --no-same-owner
      printf '%s\\n' -o "-Dmaven.repo.local=$2" \\
        -Daether.enhancedLocalRepository.trackingFilename=none > .mvn/maven.config
      git init -q; git add .
      git -c user.name=test -c user.email=test@localhost -c commit.gpgSign=false commit -qm All
      """;

  private static final String INSTALL_USE_AND_REMOVE =
      """
      mkdir -p 'my prefix/bin' scratch mnt; touch 'my prefix/bin/other'
      TMPDIR=$PWD/scratch "$1" --from "file://$PWD/repository" --prefix 'my prefix' > /dev/null
      rm -rf repository; rmdir scratch
      PATH="$PWD/my prefix/bin:$PATH"
      mkfs.cffs -q image 16M; cffs-mount image mnt; echo hello > mnt/file; cffs-mount -u mnt
      fsck.cffs -fn image > /dev/null; cffs cat image /file
      "$1" --uninstall --prefix 'my prefix'
      find 'my prefix' ! -type d
      """;

  @Test
  void itWorksWithTheSourceGoneAndRemovesOnlyItsOwnFiles() {
    Machine.requireFuse();
    Machine.requirePrograms("git", "mvn", "fusermount3");
    try (Workspace workspace = new Workspace()) {
      Command.shell(MAKE_REPOSITORY, Command.checkout(), System.getProperty("localRepository"))
          .in(workspace.root())
          .ok();
      String output =
          Command.shell(INSTALL_USE_AND_REMOVE, Command.checkout().resolve("scripts/install"))
              .in(workspace.root())
              .limit(Duration.ofMinutes(5))
              .ok();
      assertThat(output).isEqualTo("hello\nmy prefix/bin/other\n");
    }
  }

  @Test
  void aUrlWithoutItsOptionIsNotTakenForAPrefix() {
    assertThat(Command.launcher("install", "file:///nowhere").run().exit()).isEqualTo(2);
  }
}
