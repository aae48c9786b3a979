package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.cffs.Fixture.name;

import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions;
import org.cffs.api.Quotas;
import org.cffs.api.Stat;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.request.Observer;
import org.junit.jupiter.api.Test;

/** Calls end after work that is bounded by what they were asked to do. */
class BoundedWorkTest {
  private static final long HUGE_BYTES = 40L << 30;

  @Test
  void aRenameBelowAnyDepthReadsEachAncestorOnceWhileOthersTrimTheCache() {
    try (Fixture disk = new Fixture(256L << 20)) {
      int depth = 3000;
      long deepest = FileSystem.ROOT;
      for (int level = 0; level < depth; level++) {
        deepest = disk.mkdir(deepest, "d");
      }
      disk.mkdir(FileSystem.ROOT, "moved");
      long[] hits = {0};
      long[] waits = {0};
      disk.observer =
          (event, offset, length) -> {
            hits[0] += event == Observer.Event.CACHE_HIT ? 1 : 0;
            if (event == Observer.Event.WAIT) {
              assertThat(++waits[0]).isLessThan(2L * depth);
              disk.fs.volume();
            }
          };
      disk.reopen(options -> options.cacheBytes(1 << 20));
      disk.fs.rename(
          Caller.ROOT, FileSystem.ROOT, name("moved"), deepest, name("moved"), Rename.REPLACE);
      assertThat(hits[0]).isLessThan(4L * depth);
      waits[0] = 0;
      long bottom = deepest;
      assertThatThrownBy(
              () ->
                  disk.fs.rename(
                      Caller.ROOT,
                      FileSystem.ROOT,
                      name("d"),
                      bottom,
                      name("loop"),
                      Rename.REPLACE))
          .isInstanceOfSatisfying(
              FsException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EINVAL));
    }
  }

  @Test
  void freeingAHugeFileLeavesMostFreeMapsUnread() {
    try (Fixture disk = new Fixture(64L << 30)) {
      long emptyBytes = disk.fs.volume().freeBytes();
      preallocate(disk);
      long[] misses = {0};
      disk.observer =
          (event, offset, length) -> misses[0] += event == Observer.Event.CACHE_MISS ? 1 : 0;
      disk.reopen();
      disk.fs.unlink(FileSystem.ROOT, name("huge"));
      assertThat(misses[0]).isLessThan(20);
      disk.reopen();
      assertThat(disk.fs.volume().freeBytes()).isEqualTo(emptyBytes);
      preallocate(disk);
    }
  }

  @Test
  void aMountAfterACrashDoesNotWaitUntilAScatteredFileIsFreed() {
    try (Fixture disk = new Fixture(256L << 20)) {
      long emptyBytes = disk.fs.volume().freeBytes();
      long file = disk.put(FileSystem.ROOT, "scattered", 0);
      int pieces = 20_000;
      for (long piece = 0; piece < pieces; piece++) {
        disk.fs.allocate(Caller.ROOT, file, Allocation.ALLOCATE_KEEP_SIZE, piece * 8192, 4096);
      }
      Stat stat = disk.fs.stat(file);
      disk.fs.retain(stat);
      disk.fs.unlink(FileSystem.ROOT, name("scattered"));
      disk.fs.sync();

      Thread caller = Thread.currentThread();
      long[] freedByCaller = {0};
      Observer counting =
          (event, offset, length) -> {
            if (event == Observer.Event.FREE && Thread.currentThread().equals(caller)) {
              freedByCaller[0]++;
            }
          };
      try (FileSystem crashed =
          Opener.open(disk.device.snapshot().device(), new OpenOptions(), counting)) {
        assertThat(crashed.volume().freeBytes()).isGreaterThan(emptyBytes - (1 << 20));
        assertThat(freedByCaller[0]).isLessThan(pieces / 10);
        // A call that needs the space gets it.
        long next =
            crashed
                .create(Caller.ROOT, FileSystem.ROOT, name("next"), FileType.REGULAR.bits(), 0, 0)
                .inode();
        crashed.allocate(Caller.ROOT, next, Allocation.ALLOCATE, 0, emptyBytes - (1 << 20));
      }
    }
  }

  @Test
  void appendingAndSyncingALongFileReadsNothing() {
    try (Fixture disk = new Fixture(64L << 20)) {
      long log = disk.put(FileSystem.ROOT, "log", (5 << 20) + 1);
      disk.fs.sync();
      disk.traffic.reset();
      for (int line = 0; line < 200; line++) {
        disk.write(log, disk.fs.stat(log).sizeBytes(), 100);
        disk.fs.sync();
      }
      assertThat(disk.traffic.reads.get()).isZero();
    }
  }

  @Test
  void aBulkWriterLeavesLittleForTheNextSync() {
    try (Fixture disk = new Fixture(256L << 20)) {
      disk.reopen(options -> options.background(true));
      long copy = disk.put(FileSystem.ROOT, "copy", 8 << 20);
      disk.fs.sync();
      disk.traffic.reset();
      for (long mebibytes = 1; mebibytes <= 20; mebibytes++) {
        disk.write(copy, (7 + mebibytes) << 20, 1 << 20);
        assertThat(disk.traffic.writtenBytes.get()).isGreaterThan((mebibytes - 6) << 20);
      }
    }
  }

  @Test
  void aQuotaDoesNotCountAFileThatIsStillBeingFreed() {
    try (Fixture disk = new Fixture(256L << 20)) {
      disk.reopen(options -> options.background(true));
      Caller user = new Caller(1000, 1000, 0);
      long limitBytes = 41 << 20;
      disk.fs.quotas().setLimits(Quotas.Kind.USER, 1000, new Quotas.Limits(0, limitBytes, 0, 0));
      long scattered = disk.put(user, FileSystem.ROOT, "scattered", 0);
      long next = disk.put(user, FileSystem.ROOT, "next", 0);
      for (long piece = 0; piece < 10_000; piece++) {
        disk.fs.allocate(user, scattered, Allocation.ALLOCATE_KEEP_SIZE, piece * 8192, 4096);
      }
      disk.fs.unlink(FileSystem.ROOT, name("scattered"));
      disk.fs.allocate(user, next, Allocation.ALLOCATE, 0, 40 << 20);
      assertThat(disk.fs.stat(next).allocatedBytes()).isGreaterThanOrEqualTo(40 << 20);
    }
  }

  private static void preallocate(Fixture disk) {
    disk.fs.allocate(
        Caller.ROOT, disk.put(FileSystem.ROOT, "huge", 0), Allocation.ALLOCATE, 0, HUGE_BYTES);
  }
}
