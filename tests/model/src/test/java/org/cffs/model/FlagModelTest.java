package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.cffs.Cffs;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FormatOptions;
import org.cffs.api.InodeFlag;
import org.cffs.api.OpenOptions;
import org.cffs.fsck.Fsck;
import org.cffs.model.posix.CallGenerator;
import org.cffs.model.posix.FlagRules.SetFlags;
import org.cffs.model.posix.Mix;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The flags of chattr(1), their features, and whiteouts, among all other calls and in crashes. */
class FlagModelTest {
  private static final List<Mix> MIXES = List.of(Mix.NAMES, Mix.EVERYTHING, Mix.MOVES);

  static LongStream seeds() {
    return Effort.seeds(3);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyCallObeysTheFlagsBeforeAndAfterACrash(long seed) {
    Mix mix = MIXES.get((int) (seed % MIXES.size()));
    TestGeometry geometry = seed % 2 == 0 ? TestGeometry.THREE_GROUPS : TestGeometry.NO_FEATURES;
    Random random = new Random(seed);
    MountSettings settings = MountSettings.random(random).withoutAccessTimes();
    CheckedRun.of(
        "-Dcffs.seed=" + seed,
        geometry.format(),
        settings,
        run -> {
          run.callRandomly(mix, 100, random);
          Recording recording = run.record();
          callAmongFlags(run, mix, 20, random);
          run.unmount();
          run.resume(
              recording.checkCuts(new CrashRecovery(30), seed, 2), MountSettings.random(random));
          callAmongFlags(run, mix, 300, random);
          run.oracle().verify();
          run.finish();
          assertThat(run.oracle().refusals()).containsKey(Errno.EPERM);
        });
  }

  private static void callAmongFlags(CheckedRun run, Mix mix, int rounds, Random random) {
    for (int round = 0; round < rounds; round++) {
      run.call(CallGenerator.nextOnFlags(run.oracle(), random));
      run.callRandomly(mix, 3, random);
    }
  }

  @Test
  void aRefusedOrEmptyChangeOfFlagsSetsNoFeature() {
    CheckedRun.of(
        "no feature",
        TestGeometry.SMALLEST.format(),
        MountSettings.PLAIN,
        run -> {
          run.must(new SetFlags(run.makeFile("f", 10), Set.of()));
          run.call(new SetFlags(1L << 30, Set.of(InodeFlag.IMMUTABLE)));
          run.unmount();
          run.mount(MountSettings.PLAIN);
          assertThat(run.fs().volume().features()).isEqualTo(new FormatOptions().features());
        });
  }

  /**
   * fsck finds a flag that lacks its feature, under the primary or under the copy that it takes.
   */
  @ParameterizedTest
  @EnumSource(names = {"IMMUTABLE", "NO_DUMP"})
  void noPowerCutLeavesAFlagWithoutItsFeatureInEverySuperblock(InodeFlag flag) {
    MemoryDevice device = TestGeometry.SMALLEST.format();
    SparseImage start = device.record();
    try (FileSystem fs = Cffs.open(device, new OpenOptions().background(false))) {
      fs.setFlags(FileSystem.ROOT, Set.of(flag));
    }

    new PowerCuts(1, 8)
        .forEach(
            start,
            device.log(),
            cut -> {
              Checker.assertClean(cut.image().device());
              Set<InodeFlag> flags = rootFlags(cut.image());
              cut.image().zero(0, 512);
              repair(cut.image());
              assertThat(rootFlags(cut.image())).as(cut.description()).isEqualTo(flags);
            });
    assertThat(rootFlags(device.snapshot())).containsExactly(flag);
  }

  private static Set<InodeFlag> rootFlags(SparseImage image) {
    try (FileSystem fs = Cffs.open(image.device(), new OpenOptions().readOnly(true))) {
      return fs.flags(FileSystem.ROOT);
    }
  }

  private static void repair(SparseImage image) {
    try {
      Fsck.repair(image.device());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
