package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.cffs.api.FileSystem.ROOT;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.Layout;
import org.cffs.testing.DeviceRequest;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The calls that deal in addresses of the device: where a byte lies, and trimming a range. */
class DeviceMapTest {
  private static final long SIZE_BYTES = 300 << 20;

  private final Fixture fixture = new Fixture(SIZE_BYTES);
  private final Layout layout = fixture.fs.layout();

  @AfterEach
  void close() {
    fixture.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {20, 3000, 300_000})
  void aFileThatWasJustWrittenLiesWhereItsAddressesSay(int length) {
    long file = fixture.put(fixture.mkdir(ROOT, "d"), "f", length);

    long address = layout.address(file, length - 10);
    assertThat(layout.address(file, length)).isEqualTo(-1);
    fixture.reopen();

    assertThat(fixture.device.snapshot().get(address, 10))
        .isEqualTo(Arrays.copyOfRange(Fixture.noise(length), length - 10, length));
  }

  @Test
  void aHoleHasNoAddress() {
    long file = fixture.put(ROOT, "f", 0);
    fixture.write(file, 1 << 20, 100);

    assertThat(layout.address(file, (1 << 20) - 1)).isEqualTo(-1);
    assertThat(layout.address(file, 1 << 20)).isEqualTo(fixture.address(file));
  }

  @Test
  void trimmingKeepsToItsRangeAndItsMinimum() {
    for (int number = 0; number < 20; number++) {
      fixture.put(fixture.mkdir(ROOT, "d" + number), "f", 1000 << (number % 10));
    }
    Random random = new Random(1);
    for (int round = 0; round < 50; round++) {
      long start = random.nextLong(SIZE_BYTES);
      long length = 4096 + random.nextLong(SIZE_BYTES >> random.nextInt(12));
      long minimum = random.nextLong(1 << random.nextInt(24));
      fixture.device.record();

      long trimmedBytes = layout.trim(start, length, minimum);

      List<DeviceRequest> discards =
          fixture.device.log().stream()
              .filter(request -> request.kind() == DeviceRequest.Kind.DISCARD)
              .toList();
      assertThat(discards)
          .allMatch(request -> request.offsetBytes() >= start && request.lengthBytes() >= minimum)
          .allMatch(request -> request.offsetBytes() + request.lengthBytes() <= start + length);
      assertThat(discards.stream().mapToLong(DeviceRequest::lengthBytes).sum())
          .isEqualTo(trimmedBytes);
    }
    long half = SIZE_BYTES / 2;
    assertThat(layout.trim(0, half, 0) + layout.trim(half, Long.MAX_VALUE, 0))
        .isEqualTo(layout.trim());
  }

  @ParameterizedTest
  @CsvSource({"314572800, 4096, 0", "-1, 4096, 0", "0, 4095, 0", "0, 4096, 1073741824"})
  void anImpossibleRangeIsRefused(long start, long length, long minimum) {
    assertThatThrownBy(() -> layout.trim(start, length, minimum))
        .isInstanceOfSatisfying(
            FsException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EINVAL));
  }
}
