package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.cffs.model.posix.Mix;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** One small image lives through random calls and crash after crash, going on from each. */
class LongRunCrashTest {
  private static final List<TestGeometry> GEOMETRIES =
      List.of(
          TestGeometry.SMALLEST,
          TestGeometry.THREE_GROUPS,
          TestGeometry.NO_FEATURES,
          TestGeometry.LARGE_SECTORS,
          TestGeometry.SMALLEST);
  private static final int CRASHES = 3;
  private static final CrashRecovery RECOVERY = new CrashRecovery(30);

  static LongStream seeds() {
    return Effort.seeds(8);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyCrashLeavesAnAllowedState(long seed) {
    Mix mix = Mix.values()[(int) (seed % Mix.values().length)];
    TestGeometry geometry = GEOMETRIES.get((int) (seed % GEOMETRIES.size()));
    Random random = new Random(seed);
    String name = "-Dcffs.seed=" + seed + " (" + mix + ", " + geometry + ")";
    CheckedRun.of(name, geometry.format(), settings(random), run -> live(run, mix, random));
  }

  private static void live(CheckedRun run, Mix mix, Random random) {
    for (int crash = 0; crash < CRASHES; crash++) {
      run.callRandomly(mix, random.nextInt(300), random);
      Recording recording = run.record();
      run.callRandomly(mix, mix == Mix.FULL ? 30 : 120, random);
      run.unmount();
      run.resume(recording.checkCuts(RECOVERY, random.nextLong(), 2), settings(random));
    }
    run.finish();
  }

  private static MountSettings settings(Random random) {
    return MountSettings.random(random).withoutAccessTimes();
  }

  @AfterAll
  static void count() {
    System.out.println("long runs: " + RECOVERY);
    assertThat(RECOVERY.distinctStates()).isPositive();
  }
}
