package org.cffs.kept;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.OpenOptions;
import org.cffs.fsck.Fsck;
import org.junit.jupiter.api.Test;

/** The kept image of the flags of chattr(1). If this fails, change the code and not the archive. */
class KeptFlagsTest {
  @Test
  void eachFileHasTheFlagsOfItsListing() throws IOException {
    Kept kept = Kept.load(Path.of("src/test/resources/flags.tar.gz"), "flags");

    assertThat(Fsck.check(kept.image().device())).isEmpty();
    try (FileSystem fs = Cffs.open(kept.image().device(), new OpenOptions())) {
      assertThat(fs.volume().features()).contains(Feature.PROTECT, Feature.HINTS);
      assertThat(kept.listing()).hasSize(8).allSatisfy(line -> checkFlags(fs, line));
    }
  }

  private static void checkFlags(FileSystem fs, String line) {
    String path = line.substring(0, line.indexOf(' '));
    long inode = Cffs.resolve(fs, path.getBytes(US_ASCII), false).inode();
    assertThat(path + " " + fs.flags(inode)).isEqualTo(line);
  }
}
