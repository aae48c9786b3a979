package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.posix.Directory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The atime modes, for reads that reach the daemon. */
class AccessTimeTest extends LoadTest {
  @ParameterizedTest
  @CsvSource({
    "relatime, true, false",
    "noatime, false, false",
    "strictatime, true, true",
    "'ro,strictatime', false, false"
  })
  void aReadMovesTheTimeAsTheModeSays(String options, boolean movesOld, boolean movesRecent) {
    Mount mount = workspace.format("32M").mount();
    Directory root = new Directory(mount.root());
    mount.shell("mkdir old-directory; seq 1000 | tee old recent; ln -s old old-symlink").ok();
    List<String> oldNames = List.of("old", "old-directory", "old-symlink");
    Instant old = Instant.ofEpochSecond(100);
    oldNames.forEach(name -> root.setTimes(name, old, old));
    // relatime leaves a time alone only if it is later than the change time, which is now.
    Instant recent = Instant.now().plusSeconds(1000);
    root.setTimes("recent", recent, old);

    mount.options(options).remount();
    mount.shell("cat old recent; ls old-directory; readlink old-symlink").ok();
    for (int look = 0; look < 2; look++) {
      assertThat(oldNames).allMatch(name -> root.stat(name).accessed().isAfter(old) == movesOld);
      assertThat(root.stat("recent").accessed().isBefore(recent)).isEqualTo(movesRecent);
      if (look == 0) {
        mount.remount();
      }
    }
  }
}
