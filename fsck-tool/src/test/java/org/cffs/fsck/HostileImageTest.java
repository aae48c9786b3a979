package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.cffs.fsck.Mutator.Part;
import org.junit.jupiter.api.Test;

/** Runs {@link ImageFuzzer}. docs/fsck.md says how to make the run long. */
class HostileImageTest {
  @Test
  void everyDamagedImageEndsInARefusalAnErrnoOrARepair() throws IOException, InterruptedException {
    String parts = System.getProperty("cffs.fuzz.parts", "");
    Path log = Path.of("target", "fuzz.log");
    List<String> command =
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx256m",
            "-XX:+UseSerialGC",
            "--class-path=" + System.getProperty("java.class.path"),
            "com.code_intelligence.jazzer.Jazzer",
            "--target_class=" + ImageFuzzer.class.getName(),
            "--target_args=" + parts.replace(',', ' '),
            "--instrumentation_includes=org.cffs.internal.**:org.cffs.fsck.disk.**:org.cffs.fsck.survey.**",
            "--disabled_hooks=com.code_intelligence.jazzer.sanitizers.*",
            "--trace=cov",
            "--reproducer_path=target",
            "-artifact_prefix=target/",
            "-timeout=30",
            "-max_len=64",
            "-len_control=0",
            "-seed=" + Integer.getInteger("cffs.fuzz.seed", 1),
            "-runs=" + Integer.getInteger("cffs.fuzz.runs", 400));

    int exitCode =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start()
            .waitFor();

    List<String> lines =
        Files.readAllLines(log).stream()
            .filter(line -> !line.startsWith("INFO") && !line.startsWith("#"))
            .toList();
    assertThat(exitCode).as(String.join("\n", lines)).isZero();
    for (Part part : Part.values()) {
      if (parts.isEmpty() || parts.contains(part.name())) {
        assertThat(lines).anyMatch(line -> line.startsWith(part + " repaired: "));
      }
    }
  }
}
