package org.cffs.internal.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileDeviceTest {
  private static final int MIB = 1 << 20;

  @TempDir Path directory;
  private Path image;
  private @Nullable Path loop;

  @BeforeEach
  void makeImage() throws IOException {
    image = directory.resolve("disk.img");
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
      file.setLength(32 * MIB);
    }
  }

  @AfterEach
  void detach() throws Exception {
    if (loop != null) {
      new ProcessBuilder("losetup", "-d", loop.toString()).start().waitFor();
    }
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "0, 1536", "512, 0", "4096, 0", "4096, 1536"})
  void keepsWhatIsWrittenAndZeroedAtAnyAlignment(int loopSector, int offset) throws IOException {
    Path target = loopSector == 0 ? image : attach("-b" + loopSector);
    byte[] expected = new byte[32 * MIB];
    Random random = new Random(1);
    try (FileDevice device = open(target, offset, true)) {
      assertThat(device.sizeBytes()).isEqualTo(expected.length - offset);
      assertThat(device.sectorBytes()).isEqualTo(Math.max(512, loopSector));
      for (int i = 0; i < 60; i++) {
        int unit = i % 2 == 0 ? 512 : 4096;
        byte[] data = new byte[i == 0 ? 9 * MIB : unit * (1 + random.nextInt(100))];
        int at = unit * random.nextInt(512);
        if (i % 5 == 4) {
          device.zero(at, data.length);
        } else {
          random.nextBytes(data);
          device.write(at, data, data.length);
        }
        System.arraycopy(data, 0, expected, offset + at, data.length);
      }
      byte[] found = new byte[12 * MIB];
      device.read(0, found, found.length);
      assertThat(Arrays.mismatch(found, 0, 12 * MIB, expected, offset, offset + 12 * MIB))
          .isEqualTo(-1);
      device.flush();
    }
    assertThat(Arrays.mismatch(Files.readAllBytes(image), expected)).isEqualTo(-1);
  }

  @ParameterizedTest
  @CsvSource({"false", "true"})
  void discardingGivesSpaceBack(boolean throughLoop) throws IOException {
    try (FileDevice device = open(throughLoop ? attach("-b4096") : image, 0, true)) {
      byte[] ones = new byte[4 * MIB];
      Arrays.fill(ones, (byte) 1);
      device.write(0, ones, ones.length);
      device.flush();
      assertThat(device.discard(512, 4 * MIB - 1024)).isTrue();
      device.read(0, ones, ones.length);
      assertThat(new byte[] {ones[511], ones[4 * MIB - 512]}).containsOnly(1);
    }
    assertThat(FileStatus.of(image).allocatedBytes()).isLessThan(MIB);
  }

  @Test
  void threadsDoNotMixTheirBuffers() throws IOException {
    try (FileDevice device = open(image, 0, true)) {
      CompletableFuture<?>[] threads =
          IntStream.range(0, 48)
              .mapToObj(i -> CompletableFuture.runAsync(() -> echo(device, i), FileDeviceTest::go))
              .toArray(CompletableFuture<?>[]::new);
      CompletableFuture.allOf(threads).join();
    }
  }

  @Test
  void writersExcludeAllAndReadersOnlyWriters() {
    FileDevice writer = open(image, 0, true);
    assertRefused(image, 0, true, Reason.BUSY);
    assertRefused(image, 0, false, Reason.BUSY);
    writer.close();
    FileDevice reader = open(image, 0, false);
    open(image, 0, false).close();
    assertRefused(image, 0, true, Reason.BUSY);
    reader.close();
  }

  @Test
  void partitionsOfOneImageAreLockedApart() {
    try (FileDevice first = open(image, 0, true);
        FileDevice second = open(image, 16 * MIB, true)) {
      first.claim(16 * MIB);
      second.claim(16 * MIB);
      assertRefused(image, 8 * MIB, true, Reason.BUSY);
      assertThatThrownBy(() -> first.claim(17 * MIB)).isInstanceOf(TargetException.class);
    }
  }

  @Test
  void waitsForAWriterThatIsFinishing() {
    FileDevice writer = open(image, 0, true);
    CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS).execute(writer::close);
    try (FileDevice next = FileDevice.open(image, 0, true)) {
      assertThat(next.sizeBytes()).isEqualTo(32 * MIB);
    }
  }

  @Test
  void aLoopDeviceAndItsImageShareTheLock() throws IOException {
    Path device = attach("-o" + MIB);
    FileDevice throughLoop = open(device, 0, true);
    assertRefused(image, MIB, false, Reason.BUSY);
    throughLoop.close();
    FileDevice throughImage = open(image, MIB, true);
    assertRefused(device, 0, false, Reason.BUSY);
    throughImage.close();
  }

  @Test
  void aPartitionAndItsDiskShareTheLock() throws Exception {
    Path disk = attach("-P");
    Path first = addPartition(disk, 1);
    Path second = addPartition(disk, 2);
    // Without the image, only the disk is common to both names, as on real hardware.
    Files.delete(image);
    try (FileDevice throughDisk = open(disk, 8 * MIB, true)) {
      throughDisk.claim(8 * MIB);
      assertRefused(first, 0, true, Reason.BUSY);
      assertRefused(first, MIB, false, Reason.BUSY);
      assertThat(List.of(disk, first)).allMatch(ExclusiveOpens::isHeld);
      assertThat(ExclusiveOpens.isHeld(second)).isFalse();
    }
    try (FileDevice throughPartition = open(first, 0, true)) {
      throughPartition.claim(8 * MIB);
      assertRefused(disk, 9 * MIB, false, Reason.BUSY);
      assertRefused(disk, 9 * MIB, true, Reason.BUSY);
      open(disk, 16 * MIB, true).close();
      open(second, 0, true).close();
    }
  }

  @Test
  @Timeout(60)
  void aDeviceStaysBusyUntilItsLastRangeIsClosed() throws Exception {
    Path disk = attach("-b512");
    FileDevice first = open(disk, MIB, true);
    FileDevice second = open(disk, 16 * MIB, true);
    first.close();
    while (!ExclusiveOpens.isHeld(disk)) {
      Thread.sleep(20);
    }
    second.close();
    assertThat(ExclusiveOpens.isHeld(disk)).isFalse();
  }

  @Test
  void aMountedImageIsBusyThroughItsLoopDevice() throws IOException {
    Path device = attach("-b512");
    try (FileDevice mounted = open(image, 0, false)) {
      mounted.claim().afterMounting();
      assertThat(ExclusiveOpens.isHeld(device)).isTrue();
    }
  }

  @ParameterizedTest
  @CsvSource({"false", "true"})
  void aReaderBecomesTheWriterOnlyWhenItIsAlone(boolean throughLoop) throws IOException {
    try (FileDevice device = open(throughLoop ? attach("-b512") : image, 0, false)) {
      FileDevice other = open(image, 0, false);
      assertThatThrownBy(() -> device.setWritable(true)).isInstanceOf(TargetException.class);
      other.close();
      assertRefused(image, 0, true, Reason.BUSY);
      device.setWritable(true);
      device.write(0, new byte[512], 512);
      assertRefused(image, 0, false, Reason.BUSY);
      device.setWritable(false);
      open(image, 0, false).close();
      assertRefused(image, 0, true, Reason.BUSY);
    }
  }

  @Test
  void refusesToWriteADeviceThatTheKernelHolds() throws IOException {
    Path device = attach("-b512");
    Descriptor holder = Descriptor.open(device, Os.O_EXCL);
    assertRefused(device, 0, true, Reason.BUSY);
    holder.close();
  }

  @Test
  void refusesToWriteAReadOnlyDevice() throws IOException {
    assertRefused(attach("-r"), 0, true, Reason.INACCESSIBLE);
  }

  @Test
  void refusesWhatIsNoTarget() {
    assertRefused(directory, 0, false, Reason.INACCESSIBLE);
    assertRefused(directory.resolve("missing"), 0, false, Reason.INACCESSIBLE);
    assertRefused(image, 100, false, Reason.INACCESSIBLE);
  }

  @Test
  void failsOutsideTheTargetAndAfterClosing() throws IOException {
    FileDevice device = open(image, 0, true);
    byte[] sector = new byte[512];
    assertThatThrownBy(() -> device.write(32 * MIB, sector, 512)).isInstanceOf(IOException.class);
    device.extend(33 * MIB);
    device.write(32 * MIB, sector, 512);
    device.close();
    assertThatThrownBy(() -> device.read(0, sector, 512)).isInstanceOf(IOException.class);
  }

  private static void go(Runnable work) {
    new Thread(work).start();
  }

  private static void echo(FileDevice device, int number) {
    byte[] data = new byte[64 << 10];
    byte[] found = new byte[data.length];
    try {
      for (int round = 0; round < 20; round++) {
        Arrays.fill(data, (byte) (number + round));
        device.write((long) number * data.length, data, data.length);
        device.read((long) number * data.length, found, found.length);
        assertThat(found).isEqualTo(data);
      }
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  private static FileDevice open(Path target, long offsetBytes, boolean writable) {
    return FileDevice.open(target, offsetBytes, writable, Duration.ofMillis(30));
  }

  private static void assertRefused(Path target, long offset, boolean writable, Reason reason) {
    assertThatThrownBy(() -> open(target, offset, writable))
        .isInstanceOfSatisfying(
            TargetException.class, e -> assertThat(e.reason()).isEqualTo(reason));
  }

  /** Partition N covers the Nth 8 MiB after the first. */
  private static Path addPartition(Path disk, int number) throws Exception {
    String start = String.valueOf(number * 16_384);
    Process addpart =
        new ProcessBuilder("addpart", disk.toString(), String.valueOf(number), start, "16384")
            .start();
    assertThat(addpart.waitFor()).isZero();
    return Path.of(disk + "p" + number);
  }

  private Path attach(String option) throws IOException {
    assumeTrue(
        Files.isWritable(Path.of("/dev/loop-control")) || System.getenv("CI") != null,
        "loop devices need root");
    Process losetup =
        new ProcessBuilder("losetup", "--find", "--show", option, image.toString()).start();
    String name = new String(losetup.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(name).startsWith("/dev/loop");
    loop = Path.of(name.strip());
    return loop;
  }
}
