package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.model.posix.Bytes;
import org.cffs.model.posix.History;
import org.cffs.model.posix.Oracle;
import org.cffs.model.posix.State;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** When a change becomes durable, in the cases that one thread's calls and syncs do not reach. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DurabilityTest {
  private final MemoryDevice device = TestGeometry.SMALLEST.format();

  /** A sync returned when the file had this size and the log this length. */
  private record Receipt(String name, long sizeBytes, int position) {}

  @Test
  void aChangeIsCommittedWithoutASync() {
    SparseImage start = device.record();
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.withBackground().options())) {
      for (String name : List.of("first", "second")) {
        fs.create(Caller.ROOT, FileSystem.ROOT, Bytes.of(name), FileType.REGULAR.bits(), 0, 0);
        while (sizeIn(flushedPart(start, device.log()), name) < 0) {
          assertThat(Thread.interrupted()).as("the time is up").isFalse();
          LockSupport.parkNanos(10_000_000);
        }
      }
    }
  }

  @Test
  void syncsThatShareACommitAreEachKept() {
    SparseImage start = device.record();
    Queue<Receipt> receipts = new ConcurrentLinkedQueue<>();
    device.gate(request -> LockSupport.parkNanos(100_000));
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.withBackground().options())) {
      Threads.run(4, thread -> appendAndSync(fs, "f" + thread, receipts));
    }
    new PowerCuts(1, 1)
        .forEach(
            start,
            device.log(),
            cut -> {
              try (FileSystem fs = open(cut.image())) {
                for (Receipt receipt : receipts) {
                  if (receipt.position <= cut.position()) {
                    assertThat(size(fs, receipt.name)).isGreaterThanOrEqualTo(receipt.sizeBytes);
                  }
                }
              }
            });
  }

  private void appendAndSync(FileSystem fs, String name, Queue<Receipt> receipts) {
    Stat file =
        fs.create(Caller.ROOT, FileSystem.ROOT, Bytes.of(name), FileType.REGULAR.bits(), 0, 0);
    for (long size = 0; size < 120_000; ) {
      size += fs.write(Caller.ROOT, file.inode(), size, ByteBuffer.allocate(3000));
      fs.sync();
      receipts.add(new Receipt(name, size, device.logLength()));
    }
  }

  /** A killed daemon's last writes can be read, but are not flushed, when the next one starts. */
  @Test
  void whatAMountShowsAfterAKillSurvivesAPowerCut() {
    SparseImage start = device.record();
    CheckedRun.of(
        "the killed mount",
        device,
        MountSettings.PLAIN,
        run -> {
          run.makeFile("a", 3000);
          run.sync();
          run.makeFile("b", 100_000);
          run.unmount();
        });
    for (int killedAt = 0; killedAt <= device.logLength(); killedAt++) {
      MemoryDevice next = start.copy().device();
      next.record();
      device.log().subList(0, killedAt).forEach(next::force);
      FileSystem fs = Cffs.open(next, MountSettings.PLAIN.options());
      State shown = Oracle.survey(fs);
      fs.sync();
      new History(shown)
          .match(new CrashRecovery(1).recover(flushedPart(start, next.log()), 512), 0);
    }
  }

  private static SparseImage flushedPart(SparseImage start, List<DeviceRequest> log) {
    SparseImage image = start.copy();
    log.subList(0, log.lastIndexOf(DeviceRequest.FLUSH) + 1)
        .forEach(request -> request.applyTo(image));
    return image;
  }

  private static FileSystem open(SparseImage image) {
    return Cffs.open(image.device(), MountSettings.PLAIN.options().readOnly(true));
  }

  private static long sizeIn(SparseImage image, String name) {
    try (FileSystem fs = open(image)) {
      return size(fs, name);
    }
  }

  private static long size(FileSystem fs, String name) {
    Stat stat = fs.lookup(FileSystem.ROOT, Bytes.of(name));
    return stat == null ? -1 : stat.sizeBytes();
  }
}
