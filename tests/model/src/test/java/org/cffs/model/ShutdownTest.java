package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.request.Observer;
import org.cffs.model.posix.Bytes;
import org.cffs.testing.MemoryDevice;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A file system that is shut down leaves the disk as a crash would. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ShutdownTest {
  private final MemoryDevice device = TestGeometry.SMALLEST.format();

  @Test
  void whatWasNotSyncedIsDroppedAndTheDiskIsNotMarkedForFsck() {
    device.record();
    int requests;
    try (OpenFileSystem fs = Opener.open(device, MountSettings.PLAIN.options(), Observer.NONE)) {
      create(fs, "synced");
      fs.sync();
      create(fs, "unsynced");
      fs.shutDown();
      requests = device.logLength();
      assertGivesEio(() -> create(fs, "later"));
      assertGivesEio(fs::sync);
      assertGivesEio(() -> fs.layout().trim());
      assertThat(fs.volume().failed()).isFalse();
    }
    assertThat(device.logLength()).isEqualTo(requests);
    Checker.assertClean(device);
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      assertThat(fs.volume().failed()).isFalse();
      assertThat(fs.lookup(FileSystem.ROOT, Bytes.of("synced"))).isNotNull();
      assertThat(fs.lookup(FileSystem.ROOT, Bytes.of("unsynced"))).isNull();
    }
  }

  @RepeatedTest(10)
  void aSyncThatRacesWithItEitherFailsOrIsKept() {
    device.record();
    AtomicLong syncedBytes = new AtomicLong();
    Semaphore syncs = new Semaphore(0);
    long file;
    int requests;
    try (OpenFileSystem fs =
        Opener.open(device, MountSettings.PLAIN.withBackground().options(), Observer.NONE)) {
      file = create(fs, "log");
      CompletableFuture<Void> writer =
          Threads.start(() -> assertGivesEio(() -> appendForEver(fs, file, syncedBytes, syncs)));
      syncs.acquireUninterruptibly(20);
      fs.shutDown();
      requests = device.logLength();
      writer.join();
    }
    assertThat(device.logLength()).isEqualTo(requests);
    Checker.assertClean(device);
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      assertThat(fs.stat(file).sizeBytes()).isGreaterThanOrEqualTo(syncedBytes.get());
    }
  }

  private static void appendForEver(
      FileSystem fs, long file, AtomicLong syncedBytes, Semaphore syncs) {
    while (true) {
      int written = fs.write(Caller.ROOT, file, syncedBytes.get(), ByteBuffer.allocate(100));
      fs.sync();
      syncedBytes.addAndGet(written);
      syncs.release();
    }
  }

  private static long create(FileSystem fs, String name) {
    return fs.create(Caller.ROOT, FileSystem.ROOT, Bytes.of(name), FileType.REGULAR.bits(), 0, 0)
        .inode();
  }

  private static void assertGivesEio(Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(FsException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EIO));
  }
}
