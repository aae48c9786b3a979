package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Layout;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.request.Observer;
import org.cffs.model.posix.Bytes;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Commits that write their data together with their record. */
class OneFlushTest {
  private static final int CUTS_BETWEEN_FLUSHES = 20;
  private static final byte[] CONTENT = Bytes.random(1, 4096);

  private record Crashed(SparseImage image, long address) {}

  @ParameterizedTest
  @CsvSource({"SMALLEST, 5000, 1", "SMALLEST, 100000, 2", "NO_FEATURES, 5000, 2"})
  void onlySmallFilesOnAFileSystemWithTheFeatureTakeOneFlush(
      TestGeometry geometry, int sizeBytes, int flushes) {
    inUse(
        geometry,
        run -> {
          run.record();
          run.makeDirectory("d");
          run.makeFile("d/f", sizeBytes);
          run.sync();

          assertThat(run.device().log()).filteredOn(DeviceRequest.FLUSH::equals).hasSize(flushes);
        });
  }

  @Test
  void mailSurvivesAPowerCutAtAnyPoint() {
    inUse(
        TestGeometry.SMALLEST,
        run -> {
          run.makeDirectory("tmp");
          run.makeDirectory("new");
          Recording recording = run.record();
          for (int letter = 0; letter < 6; letter++) {
            run.makeFile("tmp/letter", 5000);
            run.sync();
            run.must(
                ByPath.rename(
                    run.oracle(), "tmp/letter", "new/" + letter, FileSystem.Rename.REPLACE));
            run.sync();
          }

          recording.checkCuts(new CrashRecovery(5), 1, CUTS_BETWEEN_FLUSHES);
        });
  }

  /** A strict placement gives the file its space at once, so its bytes are queued when it goes. */
  @Test
  void discardingWhatACommitBothWroteAndFreedDoesNotUndoIt() {
    MemoryDevice device = TestGeometry.SMALLEST.format();
    try (OpenFileSystem fs = Opener.open(device, MountSettings.PLAIN.options(), Observer.NONE)) {
      fs.settings().setDiscard(true);
      long brief = create(fs, "brief");
      fs.layout().place(List.of(brief), new Layout.Placement(0, true));
      fs.sync();
      fs.write(Caller.ROOT, brief, 0, ByteBuffer.wrap(Bytes.random(1, 20_000)));
      fs.unlink(FileSystem.ROOT, Bytes.of("brief"));
      create(fs, "kept");
      fs.sync();

      try (FileSystem crashed =
          Cffs.open(device.snapshot().device(), MountSettings.PLAIN.options())) {
        assertThat(crashed.lookup(FileSystem.ROOT, Bytes.of("kept"))).isNotNull();
      }
    }
  }

  /** Writing the same file again puts the missing bytes where the dropped record expects them. */
  @Test
  void aDroppedCommitStaysDroppedIfItsDataArrivesLater() {
    Crashed crashed = crashAfterWriting();
    SparseImage image = crashed.image;
    image.zero(crashed.address, CONTENT.length);
    MemoryDevice torn = image.device();

    try (FileSystem fs = Cffs.open(torn, MountSettings.PLAIN.options())) {
      assertThat(size(fs, "torn")).isZero();
      image = torn.snapshot();
    }
    image.put(crashed.address, CONTENT);

    try (FileSystem fs = Cffs.open(image.device(), MountSettings.PLAIN.options())) {
      assertThat(size(fs, "torn")).isZero();
    }
  }

  /** After a failed flush the host's page cache still shows the data, but will never write it. */
  @Test
  void recoveryWritesTheLastCommitsDataAgain() {
    Crashed crashed = crashAfterWriting();
    MemoryDevice cached = crashed.image.device();
    SparseImage platter = cached.record();
    platter.zero(crashed.address, CONTENT.length);

    Cffs.open(cached, MountSettings.PLAIN.options()).close();

    cached.log().forEach(request -> request.applyTo(platter));
    assertThat(platter.get(crashed.address, CONTENT.length)).isEqualTo(CONTENT);
  }

  @Test
  void unreadableDataIsNamedAndNotTakenForMissing() {
    Crashed crashed = crashAfterWriting();
    MemoryDevice device = crashed.image.device();
    device.gate(MemoryDevice.Gate.unreadable(crashed.address));

    assertThatThrownBy(() -> Cffs.open(device, MountSettings.PLAIN.options()))
        .hasMessageContainingAll("byte " + crashed.address, "ddrescue");
  }

  @Test
  void damageToTheLastRecordDoesNotDropTheOneBefore() {
    MemoryDevice device = TestGeometry.SMALLEST.format();
    SparseImage image;
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      long file = create(fs, "file");
      fs.sync();
      fs.write(Caller.ROOT, file, 0, ByteBuffer.wrap(CONTENT));
      create(fs, "kept");
      fs.sync();
      long address = fs.layout().address(file, 0);
      fs.unlink(FileSystem.ROOT, Bytes.of("file"));
      device.record();
      fs.sync();
      image = device.snapshot();
      DeviceRequest record = device.log().get(0);
      image.flip(record.offsetBytes() + record.lengthBytes() - 1);
      image.zero(address, CONTENT.length);
    }

    try (FileSystem fs = Cffs.open(image.device(), MountSettings.PLAIN.options())) {
      assertThat(size(fs, "file")).isEqualTo(CONTENT.length);
      assertThat(size(fs, "kept")).isZero();
    }
  }

  /** The last commit gives the file "torn" its content, with one flush. */
  private static Crashed crashAfterWriting() {
    MemoryDevice device = TestGeometry.SMALLEST.format();
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      long file = create(fs, "torn");
      fs.sync();
      fs.write(Caller.ROOT, file, 0, ByteBuffer.wrap(CONTENT));
      fs.sync();
      return new Crashed(device.snapshot(), fs.layout().address(file, 0));
    }
  }

  private static long size(FileSystem fs, String name) {
    return fs.lookup(FileSystem.ROOT, Bytes.of(name)).sizeBytes();
  }

  private static long create(FileSystem fs, String name) {
    return fs.create(Caller.ROOT, FileSystem.ROOT, Bytes.of(name), FileType.REGULAR.bits(), 0, 0)
        .inode();
  }

  /** The first commit after opening marks the superblock, which takes a flush of its own. */
  private static void inUse(TestGeometry geometry, Consumer<CheckedRun> test) {
    CheckedRun.of(
        "one flush",
        geometry.format(),
        MountSettings.PLAIN,
        run -> {
          run.makeFile("first", 3000);
          run.sync();
          test.accept(run);
        });
  }
}
