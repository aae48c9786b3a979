package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.FALLOC_KEEP_SIZE;
import static org.cffs.mount.posix.Flags.FALLOC_PUNCH_HOLE;
import static org.cffs.mount.posix.Flags.FALLOC_ZERO_RANGE;
import static org.cffs.mount.posix.Flags.O_RDONLY;
import static org.cffs.mount.posix.Flags.O_RDWR;
import static org.cffs.mount.posix.Flags.SEEK_DATA;
import static org.cffs.mount.posix.Flags.SEEK_HOLE;
import static org.cffs.mount.semantics.LibfuseLimit.SEEK;

import java.nio.file.Path;
import java.util.List;
import jnr.constants.platform.Errno;
import org.cffs.mount.posix.OpenFile;

/** Holes, fallocate(2) and block counts. */
final class AllocationScenarios extends Scenarios {
  AllocationScenarios(Path path) {
    super(path);
  }

  @Scenario
  void aHoleTakesNoSpace() {
    try (OpenFile file = dir.create("sparse")) {
      file.write(64L * MIB, "x");
    }
    dir.put("tiny", "x");
    takes("sparse", 1, 16 * KIB);
    takes("tiny", 1, 4 * KIB);
    prints("tail -c 2 sparse | od -An -c", "\\0   x");
  }

  @Scenario(libfuse = SEEK)
  void seekingFindsDataAndHoles() {
    try (OpenFile file = dir.create("f")) {
      file.write(0, "x");
      file.write(64L * MIB, "x");
      file.truncate(100L * MIB);
    }
    lasting(
        () -> {
          try (OpenFile file = dir.open("f", O_RDONLY)) {
            assertThat(file.seek(0, SEEK_DATA)).isZero();
            assertThat(file.seek(0, SEEK_HOLE)).isEqualTo(4096);
            assertThat(file.seek(5000, SEEK_HOLE)).isEqualTo(5000);
            assertThat(file.seek(4096, SEEK_DATA)).isEqualTo(64L * MIB);
            assertThat(file.seek(64L * MIB, SEEK_HOLE)).isEqualTo(64L * MIB + 4096);
            fails(Errno.ENXIO, () -> file.seek(65L * MIB, SEEK_DATA));
            fails(Errno.ENXIO, () -> file.seek(100L * MIB, SEEK_HOLE));
            fails(Errno.ENXIO, () -> file.seek(-1, SEEK_DATA));
          }
        });
  }

  /** cp and tar trust SEEK_DATA, so it must know of pages that only the kernel holds. */
  @Scenario
  void aSparseCopyIncludesMappedWrites() {
    try (OpenFile file = dir.create("f")) {
      file.truncate(MIB);
      file.mapped(
          MIB,
          memory -> {
            memory.putByte(500_000, (byte) 'x');
            assertThat(file.seek(0, SEEK_DATA)).isLessThanOrEqualTo(500_000);
            sh("cp --sparse=always f copy");
          });
    }
    holds("copy", zeros(500_000) + "x" + zeros(MIB - 500_001));
  }

  @Scenario
  void offsetsReachPastATebibyte() {
    long offset = (1L << 40) + 1;
    try (OpenFile file = dir.create("f")) {
      file.write(offset, "far");
    }
    prints("stat -c %s f; tail -c 3 f", (offset + 3) + "\nfar");
  }

  @Scenario
  void aSizePastTheLimitChangesNothing() {
    long tooFar = 1L << 62;
    try (OpenFile file = dir.create("f")) {
      file.write("text");
      fails(Errno.EFBIG, () -> file.write(tooFar, "x"));
      fails(Errno.EFBIG, () -> file.truncate(tooFar));
      fails(Errno.EFBIG, () -> file.allocate(0, tooFar, 1));
    }
    holds("f", "text");
  }

  @Scenario
  void allocatedSpaceCountsAndReadsAsZeros() {
    for (int size : List.of(20_000, MIB)) {
      try (OpenFile grown = dir.create("grown" + size);
          OpenFile kept = dir.create("kept" + size)) {
        grown.write("head");
        grown.allocate(0, 0, size);
        grown.write(10_000, "x");
        kept.write("head");
        kept.allocate(FALLOC_KEEP_SIZE, 0, size);
      }
      holds("grown" + size, "head" + zeros(9996) + "x" + zeros(size - 10_001));
      holds("kept" + size, "head");
      takes("grown" + size, size, size + 8 * KIB);
      takes("kept" + size, size, size + 8 * KIB);
    }
  }

  @Scenario
  void punchingAndZeroingClearExactlyTheRange() {
    for (int size : List.of(50, 20_000, MIB)) {
      for (int mode : List.of(FALLOC_PUNCH_HOLE | FALLOC_KEEP_SIZE, FALLOC_ZERO_RANGE)) {
        String name = size + "-" + mode;
        try (OpenFile file = dir.create(name)) {
          file.write(noise(size));
          file.sync();
          file.allocate(mode, 7, size - 20);
        }
        holds(
            name,
            noise(size).substring(0, 7) + zeros(size - 20) + noise(size).substring(size - 13));
      }
    }
  }

  @Scenario
  void zeroingGrowsAFileUnlessToldNotTo() {
    sh("printf text | tee grown kept; fallocate -z -o 2 -l 100000 grown");
    sh("fallocate -z -n -o 2 -l 100000 kept");
    holds("grown", "te" + zeros(100_000));
    holds("kept", "te\0\0");
  }

  @Scenario
  void punchingAndTruncatingGiveSpaceBack() {
    dir.put("punched", noise(MIB));
    assertThat(dir.stat("punched").allocatedBytes()).isGreaterThanOrEqualTo(MIB);
    sh(
        "fallocate -p -o 256K -l 512K punched; touch cut; fallocate -n -l 1M cut; truncate -s 0 cut");
    takes("punched", 512 * KIB, 520 * KIB);
    takes("cut", 0, 0);
  }

  @Scenario
  void aFileOfManyPiecesKeepsThemAll() {
    StringBuilder expected = new StringBuilder();
    dir.put("f", "");
    try (OpenFile file = dir.open("f", O_RDWR)) {
      for (int piece = 0; piece < 1000; piece++) {
        String content = "%08d".formatted(piece);
        file.write(piece * 8192L, content);
        expected.append(content).append(zeros(8184));
      }
      file.truncate(expected.length());
    }
    holds("f", expected.toString());
    takes("f", 900 * 4096, 1100 * 4096);
  }

  private void takes(String name, long leastBytes, long mostBytes) {
    lasting(
        () ->
            assertThat(dir.stat(name).allocatedBytes()).as(name).isBetween(leastBytes, mostBytes));
  }
}
