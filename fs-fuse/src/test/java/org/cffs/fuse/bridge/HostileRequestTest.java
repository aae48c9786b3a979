package org.cffs.fuse.bridge;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@link RequestFuzzer}. docs/testing.md says how to make the run long. */
class HostileRequestTest {
  @Test
  void noSeriesOfRequestsMeetsABugOrDamagesTheFileSystem(@TempDir Path scratch)
      throws IOException, InterruptedException {
    ProcessBuilder jazzer =
        new ProcessBuilder(
            ProcessHandle.current().info().command().orElseThrow(),
            "-Xmx256m",
            "-Djava.io.tmpdir=" + scratch,
            "com.code_intelligence.jazzer.Jazzer",
            "--target_class=" + RequestFuzzer.class.getName(),
            "--instrumentation_includes=org.cffs.fuse.**:org.cffs.internal.lifecycle.**",
            "--custom_hook_includes=org.cffs.none.*",
            "--reproducer_path=target",
            "-artifact_prefix=target/",
            "-timeout=30",
            "-seed=" + Integer.getInteger("cffs.fuzz.seed", 1),
            "-runs=" + Integer.getInteger("cffs.fuzz.runs", 150));
    jazzer.environment().put("CLASSPATH", System.getProperty("java.class.path"));

    Process run = jazzer.redirectErrorStream(true).start();
    String output = new String(run.getInputStream().readAllBytes(), StandardCharsets.UTF_8);

    assertThat(run.waitFor()).as(output.replaceAll("(?m)^(INFO|#).*\n", "")).isZero();
    assertThat(output.substring(output.indexOf("succeeded: ")))
        .contains("WRITE", "SETATTR", "RENAME2", "SETXATTR", "FALLOCATE", "READDIRPLUS");
  }
}
