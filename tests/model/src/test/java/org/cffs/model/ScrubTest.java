package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.FileSystem.ROOT;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.cffs.Cffs;
import org.cffs.api.FileSystem;
import org.cffs.fsck.Fsck;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.maintenance.Scrubber;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Scrubbing finds what the disk has lost, whether or not the cache still has it. */
class ScrubTest {
  private final SparseImage disk = TestGeometry.THREE_GROUPS.format().snapshot();
  private final MemoryDevice device = disk.device();

  @BeforeEach
  void fill() {
    try (FileSystem fs = Belongings.open(device)) {
      Belongings.fill(fs, "d", 1, 320);
    }
  }

  private static Scrubber.Report scrub(OpenFileSystem fs) {
    return fs.maintenance().scrubber().scrub(done -> true);
  }

  private static long addressOf(FileSystem fs, String path) {
    return fs.layout()
        .where(Cffs.resolve(fs, Belongings.bytes(path), false).inode())
        .ranges()
        .get(0)
        .offsetBytes();
  }

  @Test
  void damagedContentIsNamedByEveryPathThoughItIsCached() {
    try (OpenFileSystem fs = Belongings.open(device)) {
      Belongings.digest(fs, ROOT);
      assertThat(scrub(fs).damaged()).isEmpty();
      for (String path : List.of("d/f101", "d/f2", "d/link")) {
        disk.flip(addressOf(fs, path));
      }
      device.gate(MemoryDevice.Gate.unreadable(addressOf(fs, "d/f200")));

      Scrubber.Report report = scrub(fs);

      assertThat(report.damaged())
          .extracting(Scrubber.Fault::path)
          .containsExactlyInAnyOrder("/d/f101", "/d101", "/d/f2", "/d/link", "/d/f200");
      assertThat(report.files()).isEqualTo(fs.volume().files());
      assertThat(report.needsFsck()).isFalse();
    }
  }

  @Test
  void shrinkingDoesNotHideDamagedContent() {
    try (OpenFileSystem fs = Belongings.open(device)) {
      disk.flip(addressOf(fs, "d/f2"));
    }
    try (OpenFileSystem fs = Belongings.open(device)) {
      fs.maintenance().resizer().shrink(16 << 20, done -> true, vacated -> {});
      assertThat(scrub(fs).damaged()).extracting(Scrubber.Fault::path).containsExactly("/d/f2");
    }
  }

  /** Some of the blocks have been freed, and then neither must mind. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void itAgreesWithFsckOnEveryKindOfBlock(boolean cached) throws IOException {
    Map<Object, Integer> tried = new HashMap<>();
    for (long address : disk.writtenPages()) {
      Block block = new Block(disk.get(address, 4096));
      boolean ours =
          block.address() == address || Geometry.SUPERBLOCK_ADDRESSES.indexOf(address) > 0;
      if (ours && tried.merge(List.of(block.getInt(0), block.owner()), 1, Integer::sum) <= 3) {
        scrubAfterFlipping(address + 100, cached);
      }
    }
    assertThat(tried).hasSizeGreaterThan(12);
  }

  private void scrubAfterFlipping(long address, boolean cached) throws IOException {
    SparseImage copy = disk.copy();
    try (OpenFileSystem fs = Belongings.open(copy.device())) {
      if (cached) {
        Belongings.digest(fs, ROOT);
      }
      copy.flip(address);
      boolean matters = !Fsck.check(copy.device()).isEmpty();
      Scrubber.Report report = scrub(fs);
      assertThat(report.needsFsck())
          .as("a flip at %d gives %s", address, report)
          .isEqualTo(matters);
      assertThat(fs.volume().failed()).isEqualTo(matters);
      assertThat(fs.volume().readOnly()).isFalse();
    }
  }

  @Test
  void aDamagedDirectoryIsNamedOnce() {
    long address;
    try (FileSystem fs = Belongings.open(device)) {
      address = addressOf(fs, "d");
    }
    disk.flip(address + 100);
    try (OpenFileSystem fs = Belongings.open(device)) {
      assertThat(scrub(fs).damaged()).extracting(Scrubber.Fault::path).containsExactly("/d");
    }
  }
}
