package org.cffs.cli.probe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.cffs.cli.Progress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProbeTest {
  private static final long TERABYTE = 1L << 40;

  /** A device on a simulated clock. Its bandwidth depends on the position, from 0 to 1. */
  private static final class Model implements Probe.Source {
    private final long sizeBytes;
    private final double seekSeconds;
    private final DoubleUnaryOperator bandwidth;
    private long nanos;
    private long headBytes = -1;

    Model(long sizeBytes, double seekSeconds, DoubleUnaryOperator bandwidth) {
      this.sizeBytes = sizeBytes;
      this.seekSeconds = seekSeconds;
      this.bandwidth = bandwidth;
    }

    @Override
    public long sizeBytes() {
      return sizeBytes;
    }

    @Override
    public boolean isUnreliable() {
      return false;
    }

    @Override
    public void read(long offsetBytes, int lengthBytes) {
      assertThat(offsetBytes).isBetween(0L, sizeBytes - lengthBytes);
      assertThat((offsetBytes | lengthBytes) % 4096).isZero();
      double transfer = lengthBytes / bandwidth.applyAsDouble((double) offsetBytes / sizeBytes);
      nanos += (long) (1e9 * (transfer + (offsetBytes == headBytes ? 0 : seekSeconds)));
      headBytes = offsetBytes + lengthBytes;
    }

    ProbeResult probe(Duration budget) throws IOException {
      return new Probe(this, () -> nanos, new SplittableRandom(1))
          .measure(budget, Progress.hidden());
    }
  }

  @Test
  void findsTheZonesAndTheRequestCostOfAHardDisk() throws IOException {
    ProbeResult result =
        new Model(TERABYTE, 0.008, place -> 200e6 - 100e6 * place).probe(Probe.DEFAULT_BUDGET);
    assertThat(result.requestMicros()).isCloseTo(8030, withinPercentage(1));
    assertThat(result.zones()).hasSize(16);
    assertThat(result.zones().get(0).bytesPerSecond()).isCloseTo(200_000_000, withinPercentage(1));
    assertThat(result.zones().get(8).bytesPerSecond()).isCloseTo(150_000_000, withinPercentage(1));
    assertThat(result.fastestZone()).isZero();
    assertThat(result.groupBytes()).isEqualTo(1 << 20);
  }

  @Test
  void findsAFastZoneInTheMiddleAndSuggestsSmallGroupsForCheapRequests() throws IOException {
    ProbeResult result =
        new Model(TERABYTE, 20e-6, place -> place >= 0.5 && place < 0.6 ? 2e9 : 1e9)
            .probe(Probe.DEFAULT_BUDGET);
    assertThat(result.fastestZone()).isEqualTo(8);
    assertThat(result.groupBytes()).isEqualTo(64 << 10);
  }

  @Property(tries = 200, seed = "1")
  void keepsToTheDeviceAndToTheBudget(
      @ForAll @IntRange(min = 2048, max = 1 << 20) int sectors,
      @ForAll @IntRange(min = 1, max = 100) int seekMillis,
      @ForAll @IntRange(min = 1, max = 5000) int budgetMillis)
      throws IOException {
    Model model = new Model(512L * sectors, seekMillis / 1e3, place -> 50e6);
    assertThat(model.probe(Duration.ofMillis(budgetMillis)).zones()).isNotEmpty();
    assertThat(model.nanos / 1_000_000).isLessThanOrEqualTo(budgetMillis + 2L * seekMillis + 6);
  }

  @Test
  void holesSayNothingAboutADisk(@TempDir Path directory) throws IOException {
    Path image = directory.resolve("sparse");
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
      file.setLength(16 << 20);
    }
    ProbeResult result = Probe.run(image, 512, Duration.ofMillis(100));
    assertThat(result.unreliable()).isTrue();
    assertThat(result.groupBytes()).isEqualTo(256 << 10);
  }

  @Test
  void refusesWhatCannotBeProbed(@TempDir Path directory) throws IOException {
    Path tiny = Files.write(directory.resolve("tiny"), new byte[4096]);
    assertThatThrownBy(() -> Probe.run(tiny, 0, Probe.DEFAULT_BUDGET))
        .hasMessageContaining("too small");
    assertThatThrownBy(() -> Probe.run(directory, 0, Probe.DEFAULT_BUDGET))
        .hasMessageContaining("neither");
  }
}
