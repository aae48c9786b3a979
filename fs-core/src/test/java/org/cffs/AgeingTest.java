package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.Fixture.name;
import static org.cffs.api.FileSystem.ROOT;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.OpenOptions;
import org.cffs.api.Stat;
import org.cffs.internal.request.Observer.Event;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Groups stay together as files come and go, and can be put together again on request. */
class AgeingTest {
  private static final int DIRECTORIES = 60;
  private static final int FILES = 12;

  private final Fixture f = new Fixture(256 << 20);
  private final AtomicLong movedBytes = new AtomicLong();
  private final List<Long> directories = new ArrayList<>();
  private long top;

  @AfterEach
  void close() {
    f.close();
  }

  private OpenOptions counting(OpenOptions options) {
    f.observer = (event, offset, length) -> movedBytes.addAndGet(event == Event.MOVE ? length : 0);
    return options;
  }

  /** Replaces files at random in small synced batches, opening afresh now and then. */
  private void age() {
    top = f.mkdir(ROOT, "top");
    for (int d = 0; d < DIRECTORIES; d++) {
      directories.add(f.mkdir(top, "d" + d));
    }
    Random random = new Random(1);
    for (int step = 1; step <= 3 * DIRECTORIES * FILES; step++) {
      long directory = directories.get(random.nextInt(DIRECTORIES));
      f.put(directory, "new", 500 + random.nextInt(12_000));
      f.fs.rename(
          Caller.ROOT,
          directory,
          name("new"),
          directory,
          name("f" + random.nextInt(FILES)),
          Rename.REPLACE);
      if (step % 400 == 0) {
        f.reopen();
      } else if (step % 20 == 0) {
        f.fs.sync();
      }
    }
    f.fs.sync();
  }

  private List<Long> group(long directory) {
    List<Long> group = new ArrayList<>(List.of(directory));
    group.addAll(f.children(directory));
    return group;
  }

  private double clustersPerDirectory() {
    return directories.stream()
        .mapToInt(directory -> f.clusters(group(directory)))
        .average()
        .orElseThrow();
  }

  @Test
  void tidyingKeepsEachDirectoryTogether() {
    age();
    assertThat(clustersPerDirectory()).isLessThan(1.3);
  }

  @Test
  void withoutDefragmentationNothingMovesAndDirectoriesScatter() {
    f.reopen(options -> counting(options).defragment(false));
    age();
    assertThat(movedBytes).hasValue(0);
    assertThat(clustersPerDirectory()).isGreaterThan(4);
  }

  @Test
  void whatTidyingMovesIsBoundedByItsAllowance() {
    f.reopen(this::counting);
    age();
    long writes = 3L * DIRECTORIES * FILES;
    assertThat(movedBytes.get()).isPositive().isLessThan(writes * (12_500 + (128 << 10)));
  }

  @Test
  void tidyingStopsOnANearlyFullDisk() {
    long ballast = f.put(ROOT, "ballast", 0);
    f.fs.allocate(
        Caller.ROOT, ballast, Allocation.ALLOCATE, 0, f.fs.volume().freeBytes() - (20 << 20));
    f.reopen(this::counting);
    age();
    assertThat(movedBytes).hasValue(0);
  }

  @Test
  void defragmentingRestoresTheOrderOfAWalkAndChangesNothingElse() {
    f.reopen(options -> options.defragment(false).accessTimes(OpenOptions.AccessTimes.NEVER));
    age();
    List<Long> walk = directories.stream().flatMap(directory -> group(directory).stream()).toList();
    List<Stat> before = walk.stream().map(f.fs::stat).toList();

    assertThat(f.fs.layout().defragment(top, stat -> true, done -> true)).isPositive();

    f.reopen();
    assertThat(walk.stream().map(f::address).toList()).isSorted();
    assertThat(f.clusters(walk)).isEqualTo(1);
    assertThat(f.fs.layout().defragment(top, stat -> true, done -> true)).isZero();
    assertThat(walk.stream().map(f.fs::stat).toList()).isEqualTo(before);
    for (long file : f.children(directories.get(7))) {
      assertThat(f.read(file)).isEqualTo(Fixture.noise((int) f.fs.stat(file).sizeBytes()));
    }
  }

  @Test
  void aFileRenamedIntoADirectoryJoinsItsGroup() {
    long from = f.mkdir(ROOT, "from");
    long to = f.mkdir(ROOT, "to");
    long file = f.put(from, "file", 5000);
    for (int n = 0; n < 10; n++) {
      f.put(from, "between" + n, 60_000);
    }
    f.put(to, "other", 5000);
    f.fs.sync();
    assertThat(f.clusters(List.of(to, file))).isEqualTo(2);
    f.fs.rename(Caller.ROOT, from, name("file"), to, name("file"), Rename.REPLACE);
    f.fs.sync();
    assertThat(f.clusters(group(to))).isEqualTo(1);
  }

  @Test
  void aGroupThinnedByDeletionIsPackedAgain() {
    long directory = f.mkdir(ROOT, "d");
    for (int n = 0; n < 40; n++) {
      f.put(directory, "f" + n, 6000);
    }
    f.fs.sync();
    for (int n = 0; n < 40; n++) {
      if (n % 4 != 0) {
        f.fs.unlink(directory, name("f" + n));
      }
    }
    f.fs.sync();
    var addresses = f.children(directory).stream().mapToLong(f::address).summaryStatistics();
    assertThat(addresses.getMax() - addresses.getMin()).isEqualTo(9 * 6144);
  }

  @Test
  void logsThatGrowByTurnsStayInFewPieces() {
    List<Long> logs =
        List.of(f.put(ROOT, "a", 70_000), f.put(ROOT, "b", 70_000), f.put(ROOT, "c", 70_000));
    for (int round = 0; round < 200; round++) {
      logs.forEach(log -> f.write(log, f.fs.stat(log).sizeBytes(), 8000));
      f.fs.sync();
    }
    logs.forEach(log -> assertThat(f.ranges(log)).hasSizeLessThanOrEqualTo(3));
  }

  @Test
  void joiningAFileNeverPutsItsExtentNodeInsideItsNewRun() {
    long ballast = f.put(ROOT, "ballast", 0);
    long upperHalf = f.fs.layout().cylinderGroups().get(0).freeBytes() - (8 << 20);
    f.fs.allocate(Caller.ROOT, ballast, Allocation.ALLOCATE, 0, upperHalf + (1 << 20));
    List<Long> files = List.of(f.put(ROOT, "a", 0), f.put(ROOT, "b", 0));
    for (long offset = 0; offset < 4 << 20; offset += 1 << 20) {
      for (long file : files) {
        f.write(file, offset, 1 << 20);
      }
      f.fs.sync();
    }
    assertThat(f.ranges(files.get(0))).hasSize(1);
    long free = f.fs.volume().freeBytes();
    f.fs.unlink(ROOT, name("a"));
    assertThat(f.fs.volume().freeBytes() - free).isEqualTo(4 << 20);
  }
}
