package org.cffs.kept;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.cffs.Cffs;
import org.cffs.api.Entry;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.OpenOptions;
import org.cffs.fsck.Fsck;
import org.cffs.testing.MemoryDevice;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The kept images with the feature "oneflush". Both crashed after committing the files first and
 * second, each of which holds its own name 1,000 times. In one, the second's data was lost.
 */
class KeptOneFlushTest {
  @ParameterizedTest
  @CsvSource({"oneflush-whole, first second", "oneflush-torn, first"})
  void theLastCommitCountsOnlyIfItsDataIsThere(String image, String names) throws IOException {
    MemoryDevice device = Kept.loadCompressed(image);
    assertThat(Fsck.check(device)).isEmpty();

    try (FileSystem fs = Cffs.open(device, new OpenOptions().background(false))) {
      assertThat(fs.volume().features()).contains(Feature.ONEFLUSH);
      List<String> found = new ArrayList<>();
      for (Entry entry : fs.list(FileSystem.ROOT, 0, 10)) {
        String name = new String(entry.name(), US_ASCII);
        ByteBuffer content = ByteBuffer.allocate((int) entry.stat().sizeBytes());
        fs.read(entry.stat().inode(), 0, content);
        assertThat(new String(content.array(), US_ASCII)).isEqualTo(name.repeat(1000));
        found.add(name);
      }
      assertThat(found).containsExactly(names.split(" "));
    }
    assertThat(Fsck.check(device)).isEmpty();
  }
}
