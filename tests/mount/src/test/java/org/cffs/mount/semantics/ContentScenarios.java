package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.O_APPEND;
import static org.cffs.mount.posix.Flags.O_CREAT;
import static org.cffs.mount.posix.Flags.O_DIRECT;
import static org.cffs.mount.posix.Flags.O_EXCL;
import static org.cffs.mount.posix.Flags.O_RDONLY;
import static org.cffs.mount.posix.Flags.O_RDWR;
import static org.cffs.mount.posix.Flags.O_SYNC;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import jnr.constants.platform.Errno;
import org.cffs.mount.posix.OpenFile;

/** Reading and writing, in each way that Linux offers. */
final class ContentScenarios extends Scenarios {
  /** On both sides of each size at which a file changes its form on the disk. */
  private static final List<Integer> SIZES =
      List.of(0, 1, 60, 200, 512, 513, 4096, 4097, 65_535, 65_536, 65_537, 300_000);

  ContentScenarios(Path path) {
    super(path);
  }

  @Scenario
  void truncationWorksBetweenAllSizes() {
    for (int from : SIZES) {
      SIZES.forEach(to -> dir.put(from + "-" + to, noise(from)));
    }
    sh("sync .");
    for (int from : SIZES) {
      for (int to : SIZES) {
        try (OpenFile file = dir.open(from + "-" + to, O_RDWR)) {
          file.truncate(to);
          file.write(to + 1, "end");
        }
        holds(from + "-" + to, (noise(from) + zeros(to)).substring(0, to) + "\0end");
      }
    }
  }

  @Scenario
  void theGapAfterShrinkingReadsAsZeros() {
    for (int size : List.of(20_000, 200_000)) {
      try (OpenFile file = dir.create("f" + size)) {
        file.write(noise(size));
        file.sync();
        file.truncate(10);
        file.write(19_000, "x");
      }
      holds("f" + size, noise(size).substring(0, 10) + zeros(18_990) + "x");
    }
  }

  @Scenario
  void openingCanEmptyOrRefuseAnExistingFile() {
    dir.put("f", noise(100_000));
    fails(Errno.EEXIST, () -> dir.open("f", O_CREAT | O_EXCL | O_RDWR).close());
    dir.put("f", "short");
    holds("f", "short");
  }

  @Scenario
  void appendersNeverOverwriteEachOther() {
    IntStream.range(0, 4)
        .parallel()
        .forEach(
            writer -> {
              try (OpenFile log = dir.open("log", O_CREAT | O_RDWR | O_APPEND)) {
                IntStream.range(0, 200).forEach(line -> log.write("%0100d\n".formatted(writer)));
              }
            });
    prints("sort log | uniq -c | awk '{ print $1 }'", "200\n200\n200\n200");
  }

  @Scenario
  void mappedPagesAndCallsSeeEachOther() {
    for (int size : List.of(100, 10_000, 200_000)) {
      try (OpenFile file = dir.create("f" + size)) {
        file.truncate(size);
        file.mapped(
            size + 1,
            memory -> {
              memory.putByte(size - 1, (byte) 'm');
              memory.putByte(size, (byte) '!');
              file.write(0, "w");
              assertThat(memory.getByte(0)).isEqualTo((byte) 'w');
              assertThat(file.read(size - 1, 2)).isEqualTo("m");
            });
      }
      holds("f" + size, "w" + zeros(size - 2) + "m");
    }
  }

  @Scenario
  void directAndCachedCallsSeeEachOther() {
    dir.put("f", noise(MIB));
    String expected = zeros(4096) + noise(256 * KIB) + noise(MIB).substring(260 * KIB);
    try (OpenFile direct = dir.open("f", O_RDWR | O_DIRECT);
        OpenFile cached = dir.open("f", O_RDWR)) {
      assertSameBytes(cached.read(0, MIB), noise(MIB));
      cached.write(0, zeros(4096));
      assertThat(direct.write(4096, noise(256 * KIB))).isEqualTo(256 * KIB);
      assertSameBytes(direct.read(0, 2 * MIB), expected);
      assertSameBytes(cached.read(0, 2 * MIB), expected);
    }
    holds("f", expected);
  }

  @Scenario
  void synchronousWritesAreReadBack() {
    try (OpenFile file = dir.open("f", O_CREAT | O_RDWR | O_SYNC)) {
      IntStream.range(0, 10).forEach(piece -> file.write(noise(9000)));
    }
    holds("f", noise(9000).repeat(10));
  }

  @Scenario
  void copyFileRangeCopiesUpToTheEnd() {
    dir.put("from", noise(300_000));
    try (OpenFile from = dir.open("from", O_RDONLY);
        OpenFile to = dir.create("to")) {
      long done = 0;
      for (long count = -1; count != 0; done += count) {
        count = from.copyTo(1000 + done, to, 77 + done, MIB);
      }
      assertThat(done).isEqualTo(299_000);
      assertThat(to.copyTo(77, to, 0, 10)).isEqualTo(10);
      fails(Errno.EINVAL, () -> to.copyTo(0, to, 5, 10));
    }
    String copied = noise(300_000).substring(1000);
    holds("to", copied.substring(0, 10) + zeros(67) + copied);
  }

  @Scenario
  void locksExcludeUntilTheFileIsClosed() {
    dir.put("f", "");
    lasting(
        () -> {
          try (OpenFile second = dir.open("f", O_RDWR)) {
            try (OpenFile first = dir.open("f", O_RDWR)) {
              first.lockWhole();
              first.lockRange(0, 10);
              fails(Errno.EAGAIN, second::lockWhole);
              fails(Errno.EAGAIN, () -> second.lockRange(9, 5));
              second.lockRange(10, 5);
            }
            second.lockWhole();
            second.lockRange(0, 10);
          }
        });
  }

  @Scenario
  void sqliteSharesAMappedLogBetweenConnections() {
    String seen =
        sh(
            """
            sqlite3 -bail db <<'END' | tail -n 2
            pragma journal_mode = wal; pragma mmap_size = 100000000;
            create table t (n, b);
            insert into t values (0, 'first');
            begin; select count(*) from t;
            .system sqlite3 db "pragma mmap_size = 100000000; insert into t select value, randomblob(500) from generate_series(1, 2000)" > /dev/null
            select count(*) from t; commit;
            select count(*) from t;
            END
            """);
    assertThat(seen).isEqualTo("1\n2001");
    prints("sqlite3 db 'pragma integrity_check; select sum(n) from t'", "ok\n2001000");
  }
}
