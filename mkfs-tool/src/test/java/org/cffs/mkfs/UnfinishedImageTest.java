package org.cffs.mkfs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.cffs.api.Device;
import org.cffs.internal.device.FileDevice;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UnfinishedImageTest {
  @TempDir Path directory;

  @Test
  void aWriteThatFailsLaterKeepsTheSuperblockBack() throws IOException {
    Path image = Files.write(directory.resolve("image"), new byte[4096]);
    byte[] ones = new byte[1024];
    Arrays.fill(ones, (byte) 1);
    try (Device device = FileDevice.open(image, 0, true);
        UnfinishedImage draft = new UnfinishedImage(device)) {
      draft.write(0, ones, ones.length);
      byte[] seen = new byte[1024];
      draft.read(0, seen, seen.length);
      assertThat(seen).isEqualTo(ones);
      draft.write(4096, ones, ones.length);
      assertThatThrownBy(draft::publish).hasMessageContaining("outside the target");
    }
    byte[] written = Files.readAllBytes(image);
    assertThat(Arrays.copyOf(written, 512)).containsOnly(0);
    assertThat(Arrays.copyOfRange(written, 512, 1024)).containsOnly(1);
  }
}
