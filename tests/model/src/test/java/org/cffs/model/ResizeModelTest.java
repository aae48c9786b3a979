package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.FileSystem.ROOT;

import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.maintenance.Maintenance;
import org.cffs.internal.maintenance.Resizer;
import org.cffs.model.posix.Mix;
import org.cffs.testing.MemoryDevice;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Resizing and scrubbing file systems that random calls have filled, or are filling. */
class ResizeModelTest {
  static LongStream seeds() {
    return LongStream.range(0, 8L * Integer.getInteger("cffs.scale", 1));
  }

  /** The calls run between the steps of the work, as another thread's would. */
  @ParameterizedTest
  @MethodSource("seeds")
  void growingScrubbingAndShrinkingKeepWhatTheModelHas(long seed) {
    Random random = new Random(seed);
    Mix mix = Mix.values()[(int) (seed % Mix.values().length)];
    TestGeometry geometry = TestGeometry.values()[random.nextInt(TestGeometry.values().length)];
    MemoryDevice device = geometry.format();
    MountSettings settings = MountSettings.random(random);
    CheckedRun.of(
        "seed " + seed + " (" + mix + ", " + geometry + ")",
        device,
        settings,
        run -> {
          run.callRandomly(mix, 300, random);
          AtomicInteger calls = new AtomicInteger(200);
          LongPredicate meanwhile =
              done -> {
                // The size has changed under the model.
                run.oracle().opened(run.fs(), settings.accessTimes());
                run.callRandomly(mix, calls.decrementAndGet() > 0 ? 1 : 0, random);
                return true;
              };
          Maintenance maintenance = ((OpenFileSystem) run.fs()).maintenance();
          maintenance.resizer().grow(device.sizeBytes(), meanwhile);
          calls.set(200);
          assertThat(maintenance.scrubber().scrub(meanwhile).damaged()).isEmpty();
          run.finish();
        });
    shrinkToTheLeast(device);
  }

  private static void shrinkToTheLeast(MemoryDevice device) {
    try (OpenFileSystem fs = Belongings.open(device)) {
      List<String> files = Belongings.digest(fs, ROOT);
      Resizer resizer = fs.maintenance().resizer();
      long leastBytes = resizer.minimumBytes();
      assertThat(resizer.shrink(leastBytes, done -> true, vacated -> {})).isTrue();
      assertThat(fs.volume().sizeBytes()).isEqualTo(leastBytes);
      assertThat(Belongings.digest(fs, ROOT)).isEqualTo(files);
    }
    Checker.assertClean(device);
  }
}
