package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.cffs.api.FileSystem.ROOT;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.Layout;
import org.cffs.api.Stat;
import org.cffs.api.Volume;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.maintenance.Tuner;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** A power cut while tuning or resizing leaves the old state or the new, with every file whole. */
class MaintenanceCrashTest {
  private static final long MIB = 1 << 20;
  private static final int CUTS_BETWEEN_FLUSHES = 2 * Integer.getInteger("cffs.scale", 1);
  private static final LongPredicate GO_ON = done -> true;

  @ParameterizedTest
  @EnumSource(names = {"SMALLEST", "LARGE_SECTORS", "LARGE_BLOCKS"})
  void growingTakesTheJournalAlong(TestGeometry geometry) {
    MemoryDevice device = geometry.format();
    Volume before;
    try (FileSystem fs = Belongings.open(device)) {
      // Takes up the space before the journal, so that what follows lands behind it.
      long ballast = Belongings.file(fs, ROOT, "ballast", 0);
      fs.layout().place(List.of(ballast), new Layout.Placement(0, false));
      fs.allocate(Caller.ROOT, ballast, FileSystem.Allocation.ALLOCATE, 0, 8 * MIB);
      Belongings.fill(fs, "d", 0, 120);
      fs.unlink(ROOT, Belongings.bytes("ballast"));
      before = fs.volume();
    }

    Set<Volume> seen =
        cutEverywhere(device, fs -> fs.maintenance().resizer().grow(600 * MIB, GO_ON));

    assertThat(seen).extracting(Volume::sizeBytes).containsOnly(before.sizeBytes(), 600 * MIB);
    assertThat(seen)
        .extracting(Volume::journalBytes)
        .hasSameElementsAs(List.of(before.journalBytes(), journalFor(device, 600 * MIB)));
  }

  @ParameterizedTest
  @CsvSource({"THREE_GROUPS,16", "LARGE_SECTORS,19", "DEFAULT,24"})
  void shrinkingMovesEverythingOffTheEnd(TestGeometry geometry, long mebibytes) {
    MemoryDevice device = geometry.format();
    long oldBytes;
    try (FileSystem fs = Belongings.open(device)) {
      Belongings.fill(fs, "d", 2, 320);
      oldBytes = fs.volume().sizeBytes();
    }

    Set<Volume> seen = cutEverywhere(device, fs -> shrink(fs, mebibytes * MIB));

    assertThat(seen).extracting(Volume::sizeBytes).containsOnly(oldBytes, mebibytes * MIB);
    Cffs.grow(device, oldBytes);
    try (FileSystem fs = Belongings.open(device)) {
      Belongings.fill(fs, "again", 2, 10);
    }
    Checker.assertClean(device);
  }

  @Test
  void tuningChangesAllOrNothing() {
    MemoryDevice device = TestGeometry.SMALLEST.format();
    try (FileSystem fs = Belongings.open(device)) {
      Belongings.fill(fs, "d", 0, 40);
    }
    Tuner.Settings settings =
        new Tuner.Settings(
            "new",
            new UUID(7, 8),
            20,
            Map.of(Feature.IMMEDIATE, false, Feature.ONEFLUSH, false, Feature.HINTS, true));

    Set<Volume> seen =
        cutEverywhere(device, fs -> fs.maintenance().tuner().tune(settings, true, GO_ON));

    assertThat(seen)
        .extracting(found -> List.<Object>of(found.label(), found.uuid(), found.features()))
        .containsOnly(
            List.of(
                "",
                new UUID(1, 2),
                Set.of(Feature.EMBED, Feature.FRAG, Feature.IMMEDIATE, Feature.ONEFLUSH)),
            List.of("new", new UUID(7, 8), Set.of(Feature.EMBED, Feature.FRAG, Feature.HINTS)));
  }

  @Test
  void whatDoesNotFitLeavesTheOldSize() {
    MemoryDevice device = TestGeometry.THREE_GROUPS.format();
    try (OpenFileSystem fs = Belongings.open(device)) {
      Belongings.file(fs, Belongings.fill(fs, "d", 1, 10), "large", 20 << 20);
      List<String> files = Belongings.digest(fs, ROOT);
      assertThatThrownBy(() -> shrink(fs, 18 * MIB)).hasMessage(Errno.ENOSPC.description());
      assertThat(fs.volume().sizeBytes()).isEqualTo(48 * MIB);

      shrink(fs, fs.maintenance().resizer().minimumBytes());
      assertThat(fs.volume().sizeBytes()).isLessThan(25 * MIB);
      assertThat(Belongings.digest(fs, ROOT)).isEqualTo(files);
    }
    Checker.assertClean(device);
  }

  @Test
  void aDeletedFileThatIsOpenOnAFullDiskSurvivesGrowth() {
    MemoryDevice device = TestGeometry.SMALLEST.format();
    try (OpenFileSystem fs = Belongings.open(device)) {
      long file = Belongings.file(fs, ROOT, "open", 0);
      byte[] block = Belongings.bytes("data".repeat(1024));
      assertThatThrownBy(
              () -> {
                for (long at = 0; at < 16 * MIB; at += block.length) {
                  fs.write(Caller.ROOT, file, at, ByteBuffer.wrap(block));
                }
              })
          .hasMessage(Errno.ENOSPC.description());
      fs.sync();
      Stat stat = fs.stat(file);
      fs.retain(stat);
      fs.unlink(ROOT, Belongings.bytes("open"));
      fs.sync();

      fs.maintenance().resizer().grow(600 * MIB, GO_ON);

      assertThat(fs.volume().journalBytes()).isEqualTo(journalFor(device, 600 * MIB));
      ByteBuffer content = ByteBuffer.allocate((int) stat.sizeBytes());
      fs.read(file, 0, content);
      assertThat(
              Arrays.equals(
                  content.array(), Belongings.bytes("data".repeat(content.capacity() / 4))))
          .isTrue();
    }
    Checker.assertClean(device);
  }

  private static void shrink(OpenFileSystem fs, long sizeBytes) {
    assertThat(fs.maintenance().resizer().shrink(sizeBytes, GO_ON, vacated -> {})).isTrue();
  }

  private static long journalFor(MemoryDevice device, long sizeBytes) {
    try {
      return Superblock.read(device, 0).geometry().fit(sizeBytes).journalBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Checks each crash before and after a mount has recovered it, and returns what they showed. */
  private static Set<Volume> cutEverywhere(MemoryDevice device, Consumer<OpenFileSystem> work) {
    SparseImage start = device.record();
    List<String> files;
    try (OpenFileSystem fs = Belongings.open(device)) {
      files = Belongings.digest(fs, ROOT);
      work.accept(fs);
    }
    Set<Volume> seen = new HashSet<>();
    Set<Long> tried = new HashSet<>();
    new PowerCuts(1, CUTS_BETWEEN_FLUSHES)
        .forEach(
            start,
            device.log(),
            cut -> {
              if (tried.add(cut.image().fingerprint())) {
                seen.add(recover(cut, device.sectorBytes(), files));
              }
            });
    return seen;
  }

  private static Volume recover(PowerCuts.Cut cut, int sectorBytes, List<String> files) {
    MemoryDevice crashed = new MemoryDevice(cut.image(), sectorBytes);
    try {
      Checker.assertClean(crashed);
      Volume found;
      try (FileSystem fs = Belongings.open(crashed)) {
        found = fs.volume();
        assertThat(Belongings.digest(fs, ROOT)).isEqualTo(files);
        Belongings.file(fs, ROOT, "after", 5000);
      }
      Checker.assertClean(crashed);
      return found;
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("after a cut at " + cut.position() + ", " + cut.description(), e);
    }
  }
}
