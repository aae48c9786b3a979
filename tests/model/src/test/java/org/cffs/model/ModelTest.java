package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import org.cffs.Cffs;
import org.cffs.model.posix.Mix;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random calls and remounts give what the model gives, and leave nothing for fsck to find. */
class ModelTest {
  private static final int MOUNTS = 4;

  /** Each 64 seeds in a row pair every mix with every geometry, and each 8 use all of both. */
  static LongStream seeds() {
    return Effort.seeds(24);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithTheModel(long seed) {
    Mix mix = Mix.values()[(int) (seed % Mix.values().length)];
    TestGeometry geometry =
        TestGeometry.values()[(int) ((seed + seed / 8) % TestGeometry.values().length)];
    Random random = new Random(seed);
    String name = "-Dcffs.seed=" + seed + " (" + mix + ", " + geometry + ")";
    CheckedRun.of(
        name, geometry.format(), MountSettings.random(random), run -> live(run, mix, random));
  }

  private static void live(CheckedRun run, Mix mix, Random random) {
    int calls = mix == Mix.LARGE_DIRECTORY || mix == Mix.SPARSE ? 700 : 400;
    for (int mount = 0; mount < MOUNTS; mount++) {
      run.callRandomly(mix, calls, random);
      long oldBytes = run.fs().volume().sizeBytes();
      run.finish();
      if (random.nextInt(mix == Mix.FULL ? 8 : 3) == 0) {
        long size = oldBytes + ((1L + random.nextInt(40)) << 20);
        assertThat(Cffs.grow(run.device(), size).sizeBytes()).isEqualTo(size);
        Checker.assertClean(run.device());
      }
      run.mount(MountSettings.random(random));
      if (random.nextBoolean()) {
        run.oracle().verify();
      }
    }
    run.finish();
  }

  /** Each number draws one call, so a failure shrinks to a short list of them. */
  @Property(tries = 60, seed = "1997")
  void shortRunsAgreeWithTheModel(
      @ForAll TestGeometry geometry, @ForAll Mix mix, @ForAll @Size(max = 60) List<Long> steps) {
    CheckedRun.of(
        geometry + ", " + mix,
        geometry.format(),
        MountSettings.PLAIN,
        run -> {
          for (long step : steps) {
            run.callRandomly(mix, 1, new Random(step * 0x9E3779B97F4A7C15L));
            if (step % 16 == 0) {
              run.unmount();
              run.mount(MountSettings.PLAIN);
            }
          }
          run.finish();
        });
  }
}
