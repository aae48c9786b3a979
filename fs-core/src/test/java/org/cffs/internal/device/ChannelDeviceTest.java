package org.cffs.internal.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Callable;
import org.cffs.api.Device;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChannelDeviceTest {
  private static final int SIZE_BYTES = 4 << 20;

  @TempDir Path temporary;
  private Path image;

  @BeforeEach
  void createImage() throws IOException {
    image = Files.write(temporary.resolve("image"), new byte[SIZE_BYTES]);
  }

  private static void assertBusy(Callable<Device> opening) {
    assertThatThrownBy(opening::call)
        .isInstanceOfSatisfying(
            TargetException.class, e -> assertThat(e.reason()).isEqualTo(Reason.BUSY));
  }

  @Test
  void anInterruptedThreadReadsWritesAndCloses() throws IOException {
    byte[] written = new byte[3 << 20];
    new Random(1).nextBytes(written);
    byte[] read = new byte[written.length];
    Thread.currentThread().interrupt();
    try (Device device = ChannelDevice.open(image, 1024, true)) {
      device.write(512, written, written.length);
      device.zero(512, 512);
      device.flush();
      device.read(512, read, read.length);
      assertThatThrownBy(() -> device.write(SIZE_BYTES - 1024, written, 512))
          .isInstanceOf(EOFException.class);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    Arrays.fill(written, 0, 512, (byte) 0);
    assertThat(Arrays.mismatch(read, written)).isEqualTo(-1);
    assertThat(Files.readAllBytes(image)[1536 + 600]).isEqualTo(written[600]);
  }

  @Test
  void theLockOutlastsAnotherDescriptorOfTheImageAndEndsWithTheDevice() throws IOException {
    try (Device writer = ChannelDevice.open(image, 0, true)) {
      Files.newInputStream(image).close();
      assertBusy(() -> ChannelDevice.open(image, 0, true, Duration.ZERO));
      assertBusy(() -> FileDevice.open(image, 0, false, Duration.ZERO));
    }
    try (Device nativeReader = FileDevice.open(image, 0, false, Duration.ZERO)) {
      ChannelDevice.open(image, 0, false, Duration.ZERO).close();
      assertBusy(() -> ChannelDevice.open(image, 0, true, Duration.ZERO));
    }
  }

  @Test
  void theLockSurvivesSigtermAndWritesStopWithoutIt() throws Exception {
    try (Device device = ChannelDevice.open(image, 0, true)) {
      String argument = image.toUri().toString();
      ProcessHandle keeper =
          ProcessHandle.current()
              .children()
              .filter(child -> child.info().commandLine().orElse("").contains(argument))
              .findAny()
              .orElseThrow();
      keeper.destroy();
      assertBusy(() -> FileDevice.open(image, 0, true, Duration.ofMillis(200)));
      keeper.destroyForcibly();
      keeper.onExit().get();
      assertThatThrownBy(
              () -> {
                for (int attempt = 0; attempt < 100_000; attempt++) {
                  device.write(0, new byte[512], 512);
                }
              })
          .hasMessageContaining("lock");
    }
  }
}
