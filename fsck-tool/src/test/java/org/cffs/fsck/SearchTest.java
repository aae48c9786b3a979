package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.FormatOptions;
import org.cffs.internal.format.BlockKind;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What it costs to look for the blocks of a directory whose extent tree is lost. */
class SearchTest {
  private static final long FILE_BYTES = Long.getLong("cffs.scale", 1) * (16L << 30);

  @ParameterizedTest
  @ValueSource(strings = {"/huge", "/wide/huge"})
  void theContentOfLargeFilesIsNotRead(String path) throws IOException {
    SparseImage disk = Sample.format(FILE_BYTES + (4L << 30), new FormatOptions());
    PathView.use(
        disk,
        tree -> {
          tree.mkdir("/wide");
          for (int i = 0; i < 400; i++) {
            tree.put("/wide/" + i, 3000);
            if (i % 100 == 0) {
              tree.fs().sync();
            }
          }
          tree.fs()
              .allocate(
                  Caller.ROOT, tree.put(path, 0), FileSystem.Allocation.ALLOCATE, 0, FILE_BYTES);
        });
    Map<String, String> before = PathView.list(disk);
    Surgeon.operate(
        disk, surgeon -> disk.zero(surgeon.block(BlockKind.EXTENT_NODE, "/wide").address(), 512));

    MemoryDevice device = disk.device();
    AtomicLong readBytes = new AtomicLong();
    device.gate(
        request ->
            readBytes.addAndGet(
                request.kind() == DeviceRequest.Kind.READ ? request.lengthBytes() : 0));
    assertThat(Fsck.repair(device)).isNotEmpty();

    assertThat(readBytes).hasValueLessThan((128 << 20) + FILE_BYTES / 200);
    assertThat(PathView.list(disk)).isEqualTo(before);
  }
}
