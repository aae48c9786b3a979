package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.cffs.fsck.Mutator.Part;
import org.junit.jupiter.api.Test;

/** Runs {@link ImageFuzzer} under a small heap. docs/testing.md says how to make the runs long. */
class HostileImageTest {
  private static final int SEED = Integer.getInteger("cffs.fuzz.seed", 1);
  private static final String FORMAT = "org.cffs.internal.format.";

  @Test
  void guidedDamageEndsInARefusalAnErrnoOrARepair() throws IOException, InterruptedException {
    run(
        "fuzz-guided.log",
        "com.code_intelligence.jazzer.Jazzer",
        "--target_class=" + ImageFuzzer.class.getName(),
        "--target_args=" + System.getProperty("cffs.fuzz.parts", "").replace(',', ' '),
        "--instrumentation_includes=org.cffs.internal.**:org.cffs.fsck.disk.**:org.cffs.fsck.survey.**",
        "--instrumentation_excludes=" + FORMAT + "Block:" + FORMAT + "SipHash:" + FORMAT + "Bitmap",
        "--custom_hook_includes=org.cffs.none.*",
        "--trace=cov",
        "--reproducer_path=target",
        "-artifact_prefix=target/",
        "-timeout=30",
        "-max_len=64",
        "-seed=" + SEED,
        "-runs=" + Integer.getInteger("cffs.fuzz.runs", 200));
  }

  @Test
  void soDoesRandomDamageToEveryPart() throws IOException, InterruptedException {
    String count = System.getProperty("cffs.fuzz.images", "400");

    String output =
        run("fuzz-random.log", ImageFuzzer.class.getName(), String.valueOf(SEED), count);

    for (Part part : Part.values()) {
      assertThat(output).contains(part + " repaired: ");
    }
  }

  private static String run(String logName, String... arguments)
      throws IOException, InterruptedException {
    Path log = Path.of("target", logName);
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        List.of("-Xmx256m", "-XX:+UseSerialGC", "-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(arguments));

    Process process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    int exitCode = process.waitFor();

    String output = Files.readString(log).replaceAll("(?m)^(INFO|#).*\n", "");
    assertThat(exitCode).as(output).isZero();
    assertThat(output).contains(" repaired: ");
    return output;
  }
}
