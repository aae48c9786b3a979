package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.function.BiConsumer;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.DiskException;
import org.cffs.api.FileSystem;
import org.cffs.model.posix.Bytes;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;
import org.junit.jupiter.api.Test;

/** What a mount does on meeting a sector that the disk has silently changed. */
class DamageTest {
  private static final int FILE_BYTES = 3000;

  private final MemoryDevice device = TestGeometry.SMALLEST.format();

  @Test
  void aDamagedSmallFileGivesEioEvenAfterDefragmentingAndCanBeDeleted() {
    withDamaged(
        "d/f",
        (fs, inode) -> {
          ByteBuffer buffer = ByteBuffer.allocate(FILE_BYTES);
          assertThatThrownBy(() -> fs.read(inode, 2000, buffer)).isInstanceOf(DiskException.class);
          fs.layout().defragment(FileSystem.ROOT, stat -> true, done -> true);
          assertThatThrownBy(() -> fs.read(inode, 0, buffer)).isInstanceOf(DiskException.class);
          assertThatThrownBy(() -> fs.write(Caller.ROOT, inode, 0, ByteBuffer.allocate(1)))
              .isInstanceOf(DiskException.class);
          assertThat(fs.salvage(inode, 0, buffer)).isEqualTo(FILE_BYTES);
          fs.unlink(Cffs.resolve(fs, Bytes.of("d"), true).inode(), Bytes.of("f"));
        });
    Checker.assertClean(device);
  }

  @Test
  void aDamagedSmallFileCanBeReplaced() {
    withDamaged(
        "d/f", (fs, inode) -> fs.write(Caller.ROOT, inode, 0, ByteBuffer.allocate(FILE_BYTES)));
    Checker.assertClean(device);
  }

  @Test
  void damagedMetadataStopsAllChangesAndMarksTheImage() {
    assertThatThrownBy(
            () ->
                withDamaged(
                    "d",
                    (fs, inode) -> {
                      assertThatThrownBy(() -> fs.list(inode, 0, 1))
                          .isInstanceOf(DiskException.class);
                      assertThat(fs.volume().readOnly()).isTrue();
                    }))
        .as("closing")
        .isInstanceOf(DiskException.class);
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options().readOnly(true))) {
      assertThat(fs.volume().failed()).isTrue();
    }
  }

  private void withDamaged(String path, BiConsumer<FileSystem, Long> test) {
    CheckedRun.of(
        "the starting state",
        device,
        MountSettings.PLAIN,
        run -> {
          run.makeDirectory("d");
          run.makeFile("d/f", FILE_BYTES);
          run.sync();
          long address =
              run.fs().layout().where(run.oracle().inode(path)).ranges().get(0).offsetBytes();
          run.unmount();
          device.force(DeviceRequest.write(address + 512, Bytes.random(1, 512)));
        });
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      test.accept(fs, Cffs.resolve(fs, Bytes.of(path), true).inode());
    }
  }
}
