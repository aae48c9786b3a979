package org.cffs.kept;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.cffs.Cffs;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.OpenOptions;
import org.cffs.api.Stat;
import org.cffs.fsck.Fsck;
import org.cffs.testing.MemoryDevice;
import org.junit.jupiter.api.Test;

/** The kept image with the feature "decay". Each of its files holds its own path 1,000 times. */
class KeptDecayTest {
  @Test
  void itsListLeadsTidyingToTheAgedTree() throws IOException {
    MemoryDevice device = Kept.loadCompressed("decay");
    assertThat(Fsck.check(device)).isEmpty();
    try (FileSystem fs = Cffs.open(device, new OpenOptions().background(false))) {
      assertThat(fs.volume().features()).contains(Feature.DECAY);
      assertThat(untidyBytes(fs)).isPositive();
      fs.sync();
      assertThat(untidyBytes(fs)).isZero();
      for (int file = 0; file < 640; file++) {
        String path = "d" + file / 8 + "/f" + file % 8;
        assertThat(read(fs, "top/" + path)).isEqualTo((path + "\n").repeat(1000));
      }
    }
    assertThat(Fsck.check(device)).isEmpty();
  }

  private static long untidyBytes(FileSystem fs) {
    return fs.layout().bytesToDefragment(FileSystem.ROOT, stat -> true, done -> true);
  }

  private static String read(FileSystem fs, String path) {
    Stat stat = Cffs.resolve(fs, path.getBytes(US_ASCII), true);
    ByteBuffer content = ByteBuffer.allocate((int) stat.sizeBytes());
    fs.read(stat.inode(), 0, content);
    return new String(content.array(), US_ASCII);
  }
}
