package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.OpenOptions;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.request.Health.Freeze;
import org.cffs.internal.request.Observer;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A frozen file system is clean on the disk, and stays as it is. */
class FreezeTest {
  private static final byte[] NAME = {'n'};

  @ParameterizedTest
  @EnumSource(Freeze.class)
  void theDiskIsCleanAndStillWhileReadingGoesOn(Freeze freeze) {
    MemoryDevice device = TestGeometry.THREE_GROUPS.format();
    try (OpenFileSystem fs = Opener.open(device, new OpenOptions(), Observer.NONE)) {
      long file = create(fs, new byte[] {'f'});
      fs.write(Caller.ROOT, file, 0, ByteBuffer.allocate(100_000));
      long unnamed = fs.createUnnamed(Caller.ROOT, FileSystem.ROOT, 0600, 0).inode();

      assertThat(fs.freezer().freeze(freeze)).isTrue();
      assertThat(fs.freezer().freeze(freeze)).isFalse();
      SparseImage frozen = device.record();
      assertThat(frozen.get(28, 1)).as("the superblock's state").containsOnly(0);
      Checker.assertClean(frozen.device());

      CompletableFuture<Long> change = CompletableFuture.supplyAsync(() -> create(fs, NAME));
      assertThat(fs.read(file, 0, ByteBuffer.allocate(100_000))).isEqualTo(100_000);
      fs.release(unnamed, 1);
      fs.sync();
      assertThat(fs.volume().readOnly()).isEqualTo(freeze == Freeze.REFUSE);
      if (freeze == Freeze.REFUSE) {
        assertThatThrownBy(change::join).hasMessageContaining(Errno.EROFS.description());
      }
      assertThat(fs.lookup(FileSystem.ROOT, NAME)).isNull();
      assertThat(device.log()).isEmpty();

      fs.freezer().thaw(freeze);
      long made = freeze == Freeze.BLOCK ? change.join() : create(fs, NAME);
      assertThat(fs.lookup(FileSystem.ROOT, NAME).inode()).isEqualTo(made);
    }
    Checker.assertClean(device);
  }

  @Test
  void aTrimUnderWayPausesForAFreeze() {
    MemoryDevice device = TestGeometry.THREE_GROUPS.format();
    try (OpenFileSystem fs = Belongings.open(device)) {
      Thread trimmer =
          new Thread(() -> fs.layout().trim(done -> done > 1 || freezeAndRecord(fs, device)));
      trimmer.start();
      while (trimmer.isAlive() && trimmer.getState() != Thread.State.WAITING) {
        LockSupport.parkNanos(1_000_000);
      }
      assertThat(device.log()).isEmpty();
      assertThat(trimmer.isAlive()).isTrue();

      fs.freezer().thaw(Freeze.BLOCK);
      while (trimmer.isAlive()) {
        LockSupport.parkNanos(1_000_000);
      }
      assertThat(device.log()).isNotEmpty();
    }
  }

  private static boolean freezeAndRecord(OpenFileSystem fs, MemoryDevice device) {
    fs.freezer().freeze(Freeze.BLOCK);
    device.record();
    return true;
  }

  private static long create(FileSystem fs, byte[] name) {
    return fs.create(Caller.ROOT, FileSystem.ROOT, name, FileType.REGULAR.bits(), 0, 0).inode();
  }
}
