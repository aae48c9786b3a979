package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.junit.jupiter.api.Test;

/** A short run of {@code scripts/power-cuts}. */
class PowerCutTest {
  @Test
  void syncedWorkSurvivesPowerCutsUnlessTheDiskIgnoresFlushes() {
    Machine.requireRoot();
    Machine.requireFuse();
    Machine.requirePrograms("python3", "git", "gcc", "pkg-config");
    assertThat(Command.launcher("power-cuts", "--cuts", 2).limit(Duration.ofMinutes(4)).ok())
        .contains("Nothing was lost or damaged in 2 cuts", "ignores flushes fails");
  }
}
