package org.cffs.mount.admin;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Running;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WatchingMountTest extends Administered {
  @ParameterizedTest
  @ValueSource(strings = {"kernel", "libfuse"})
  void statsAndATraceShowWhatTheMountDid(String transport) {
    Mount mount = workspace.format("64M").mount("transport=" + transport);
    Path trace = workspace.root().resolve("trace");
    try (Running tracer = Command.launcher("cffs", "trace", "-o", trace, mount.root()).start()) {
      Machine.await("the trace to begin", () -> trace.toFile().length() > 0);
      shell(mount, "mkdir d{1..7}; head -c 9000 /dev/zero >d1/f; sync d1/f").ok();
      tracer.terminate();
      assertThat(tracer.await().out()).matches("Recorded \\d+ events and dropped 0.\n");
    }
    assertThat(Command.launcher("cffs", "trace", "--analyze", trace).ok())
        .containsPattern("fuse +mkdir +7 +0 ")
        .containsPattern("journal +commit +[1-9]")
        .containsPattern("disk +flush +[1-9]")
        .containsPattern("allocation +allocate +[1-9]");
    assertThat(shell(mount, "cffs stats .").ok())
        .containsPattern("mkdir +7\n")
        .containsPattern("Disk writes +[1-9]")
        .containsPattern("Commits +[1-9]");
  }

  @Test
  void aReadOnlyMountAnswersQuestionsAndRefusesChanges() {
    Mount mount = workspace.format("64M").mount("ro");
    assertThat(shell(mount, "cffs stats --json -i 50ms -c 3 .").ok())
        .hasLineCount(3)
        .contains("\"operations\":{}");
    assertThat(shell(mount, "cffs layout .").ok()).contains("0 files");
    assertThat(shell(mount, "! cffs quota --grace 1d . 2>&1").ok()).contains("read-only");
    assertThat(shell(mount, "! cffs trace -o here . 2>&1").ok()).contains("record itself");
  }
}
