package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.OpenOptions;
import org.cffs.model.posix.Bytes;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What goes on, and what must wait, while the disk does not answer. A hang is the failure. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BlockedDiskTest {
  private static final int CACHE_BYTES = 8 << 20;
  private static final int CHUNK_BYTES = 128 << 10;
  private static final int FILE = FileType.REGULAR.bits();

  private final MemoryDevice device = TestGeometry.DEFAULT.format();
  private final CompletableFuture<DeviceRequest> blocked = new CompletableFuture<>();
  private final CompletableFuture<Boolean> released = new CompletableFuture<>();

  @AfterEach
  void release() {
    released.complete(true);
  }

  @ParameterizedTest
  @EnumSource(names = {"READ", "WRITE", "FLUSH"})
  void cachedCallsDoNotWaitBehindABlockedRequest(DeviceRequest.Kind kind) throws Exception {
    long cold;
    try (FileSystem fs = open()) {
      cold = create(fs, "cold");
      fs.write(Caller.ROOT, cold, 0, ByteBuffer.wrap(Bytes.random(1, 1 << 20)));
    }
    try (FileSystem fs = open()) {
      long hot = create(fs, "hot");
      useCachedFile(fs, hot, 1);
      fs.sync();
      useCachedFile(fs, hot, 2);
      block(kind);
      Future<?> slow =
          Threads.start(
              kind == DeviceRequest.Kind.READ
                  ? () -> fs.read(cold, 900_000, ByteBuffer.allocate(100))
                  : fs::sync);
      blocked.get();
      useCachedFile(fs, hot, 3);
      assertThat(slow).isNotDone();
      release();
      slow.get();
    }
    Checker.assertClean(device);
  }

  private static void useCachedFile(FileSystem fs, long inode, int round) {
    byte[] bytes = Bytes.random(round, 3000);
    fs.write(Caller.ROOT, inode, 0, ByteBuffer.wrap(bytes));
    ByteBuffer read = ByteBuffer.allocate(bytes.length);
    fs.read(inode, 0, read);
    assertThat(read.array()).isEqualTo(bytes);
    fs.change(Caller.ROOT, inode, new Change().permissions(round));
    assertThat(fs.lookup(FileSystem.ROOT, Bytes.of("hot"))).isEqualTo(fs.stat(inode));
    create(fs, "brief");
    assertThat(fs.list(FileSystem.ROOT, 0, 10)).isNotEmpty();
    fs.unlink(FileSystem.ROOT, Bytes.of("brief"));
    assertThat(fs.volume().files()).isEqualTo(3);
  }

  @Test
  void aWriterWhoOutrunsTheDiskIsHeldBack() throws Exception {
    long totalBytes = 5L * CACHE_BYTES;
    try (FileSystem fs = open()) {
      long inode = create(fs, "stream");
      AtomicLong accepted = new AtomicLong();
      block(DeviceRequest.Kind.WRITE);
      Future<?> writer =
          Threads.start(
              () -> {
                while (accepted.get() < totalBytes) {
                  ByteBuffer chunk = ByteBuffer.wrap(Bytes.random(accepted.get(), CHUNK_BYTES));
                  accepted.addAndGet(fs.write(Caller.ROOT, inode, accepted.get(), chunk));
                }
              });
      blocked.get();
      for (long seen = -1; seen != accepted.get(); Thread.sleep(300)) {
        seen = accepted.get();
      }
      assertThat(accepted.get()).isLessThanOrEqualTo(CACHE_BYTES);
      assertThat(fs.stat(inode).sizeBytes()).as("a cached call meanwhile").isPositive();
      release();
      writer.get();
      for (long at = 0; at < totalBytes; at += CHUNK_BYTES) {
        ByteBuffer chunk = ByteBuffer.allocate(CHUNK_BYTES);
        fs.read(inode, at, chunk);
        assertThat(chunk.flip().mismatch(ByteBuffer.wrap(Bytes.random(at, CHUNK_BYTES))))
            .isEqualTo(-1);
      }
    }
    Checker.assertClean(device);
  }

  private FileSystem open() {
    return Cffs.open(device, new OpenOptions().cacheBytes(CACHE_BYTES));
  }

  private static long create(FileSystem fs, String name) {
    return fs.create(Caller.ROOT, FileSystem.ROOT, Bytes.of(name), FILE, 0, 0).inode();
  }

  private void block(DeviceRequest.Kind kind) {
    device.gate(
        request -> {
          if (request.kind() == kind) {
            blocked.complete(request);
            released.join();
          }
        });
  }
}
