package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.request.Observer;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;

/** Changing between read-only and writable, and discarding, on an open file system. */
class LiveSettingsTest {
  private static final int FILE_BYTES = 1 << 20;

  @Test
  void aCrashedDiskIsRecoveredWhenItBecomesWritableAndCleanWhenItNoLongerIs() {
    MemoryDevice before = TestGeometry.THREE_GROUPS.format();
    MemoryDevice device;
    try (OpenFileSystem fs = Opener.open(before, new OpenOptions(), Observer.NONE)) {
      put(fs, 'a');
      fs.createUnnamed(Caller.ROOT, FileSystem.ROOT, 0600, 0);
      fs.sync();
      device = before.snapshot().device();
    }
    try (OpenFileSystem fs = Opener.open(device, new OpenOptions().readOnly(true), Observer.NONE)) {
      for (char name = 'b'; name <= 'c'; name++) {
        fs.settings().makeWritable();
        put(fs, name);
        fs.settings().makeReadOnly();
        assertThatThrownBy(() -> put(fs, 'x')).hasMessageContaining(Errno.EROFS.description());
        Checker.assertClean(device.snapshot().device());
      }
      device.record();
      assertThat(fs.list(FileSystem.ROOT, 0, 10))
          .extracting(entry -> entry.stat().sizeBytes())
          .containsExactly(1L << 20, 1L << 20, 1L << 20);
    }
    assertThat(device.log()).noneMatch(DeviceRequest::changesBytes);
  }

  @Test
  void discardingAWholeCylinderGroupLeavesItsSuperblockCopy() {
    MemoryDevice device = new SparseImage(2L << 30).device();
    Cffs.format(device, new FormatOptions());
    try (OpenFileSystem fs =
        Opener.open(device, new OpenOptions().background(false), Observer.NONE)) {
      fs.settings().setDiscard(true);
      byte[] name = {'a'};
      long file =
          fs.create(Caller.ROOT, FileSystem.ROOT, name, FileType.REGULAR.bits(), 0, 0).inode();
      fs.allocate(Caller.ROOT, file, FileSystem.Allocation.ALLOCATE, 0, 1L << 30);
      fs.sync();
      fs.unlink(FileSystem.ROOT, name);
    }
    Checker.assertClean(device);
  }

  @Test
  void discardingTakesOnlyWhatADurableCommitHasFreed() {
    MemoryDevice device = TestGeometry.THREE_GROUPS.format();
    SparseImage start;
    try (OpenFileSystem fs =
        Opener.open(device, new OpenOptions().background(false), Observer.NONE)) {
      fs.settings().setDiscard(true);
      put(fs, 'a');
      put(fs, 'b');
      fs.sync();
      start = device.record();
      fs.unlink(FileSystem.ROOT, new byte[] {'a'});
      fs.sync();
      put(fs, 'c');
    }
    assertThat(
            device.log().stream()
                .filter(request -> request.kind() == DeviceRequest.Kind.DISCARD)
                .mapToLong(DeviceRequest::lengthBytes)
                .sum())
        .isGreaterThanOrEqualTo(FILE_BYTES);
    new PowerCuts(1, 4)
        .forEach(
            start,
            device.log(),
            cut -> {
              try (FileSystem fs =
                  Cffs.open(cut.image().device(), new OpenOptions().readOnly(true))) {
                for (Entry entry : fs.list(FileSystem.ROOT, 0, 10)) {
                  ByteBuffer found = ByteBuffer.allocate(FILE_BYTES);
                  int lengthBytes = fs.read(entry.stat().inode(), 0, found);
                  assertThat(
                          found.flip().mismatch(content((char) entry.name()[0]).limit(lengthBytes)))
                      .as(cut.description())
                      .isEqualTo(-1);
                }
              }
            });
  }

  private static void put(FileSystem fs, char name) {
    byte[] bytes = {(byte) name};
    long file =
        fs.create(Caller.ROOT, FileSystem.ROOT, bytes, FileType.REGULAR.bits(), 0, 0).inode();
    fs.write(Caller.ROOT, file, 0, content(name));
  }

  private static ByteBuffer content(char name) {
    byte[] bytes = new byte[FILE_BYTES];
    Arrays.fill(bytes, (byte) name);
    return ByteBuffer.wrap(bytes);
  }
}
