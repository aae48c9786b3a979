package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.FileSystem.ROOT;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.OpenOptions.Grouping;
import org.cffs.internal.request.Observer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How fresh files are laid out, and how many requests move them. */
class GroupTest {
  private final Fixture f = new Fixture(1L << 30);

  @AfterEach
  void close() {
    f.close();
  }

  private void fill(int directories, int files) {
    for (int d = 0; d < directories; d++) {
      long directory = f.mkdir(ROOT, "d" + d);
      for (int n = 0; n < files; n++) {
        f.put(directory, "f" + n, 1024);
      }
    }
  }

  private void readAll(int directories, int files) {
    for (int d = 0; d < directories; d++) {
      for (int n = 0; n < files; n++) {
        assertThat(f.read(f.find("d" + d + "/f" + n))).isEqualTo(Fixture.noise(1024));
      }
    }
  }

  @Test
  void filesFollowTheirDirectoryWithNoGap() {
    fill(1, 100);
    f.fs.sync();
    long directory = f.find("d0");
    assertThat(f.ranges(directory)).hasSize(1);
    long next = f.address(directory) + f.ranges(directory).get(0).lengthBytes();
    for (long file : f.children(directory)) {
      assertThat(f.address(file)).isEqualTo(next);
      next += 1024;
    }
  }

  @Test
  void oneRequestReadsADirectoryWithItsFiles() {
    fill(1, 100);
    f.reopen();
    f.find("d0");
    f.traffic.reset();
    readAll(1, 100);
    assertThat(f.traffic.reads).hasValue(1);
  }

  @Test
  void withoutGroupsEachFileCostsARequest() {
    f.reopen(options -> options.grouping(Grouping.NONE));
    fill(1, 100);
    f.reopen();
    readAll(1, 100);
    assertThat(f.traffic.reads.get()).isGreaterThan(100);
  }

  @Test
  void neighbouringGroupsAreWrittenTogetherAndOnlyOnce() {
    fill(20, 37);
    f.traffic.reset();
    f.fs.sync();
    assertThat(f.traffic.writes.get()).isLessThan(10);
    assertThat(f.traffic.writtenBytes.get()).isLessThan(20 * (37 + 12 + 4) * 1024 + (128 << 10));
  }

  @Test
  void groupsReadInOrderAreFetchedAhead() {
    fill(100, 100);
    f.reopen(options -> options.background(true).accessTimes(AccessTimes.NEVER));
    readAll(100, 100);
    f.fs.close();
    assertThat(f.traffic.reads.get()).isLessThan(60);
    assertThat(f.traffic.readBytes.get()).isLessThan(18 << 20);
  }

  @Test
  void littleIsFetchedPastTheEndOfATreeWhoseReaderWaitsForTheDisk() {
    long top = f.mkdir(ROOT, "top");
    for (int d = 0; d < 320; d++) {
      long directory = f.mkdir(top, "d" + d);
      for (int n = 0; n < 4; n++) {
        f.put(directory, "f" + n, 31 << 10);
      }
    }
    AtomicLong prefetchedBytes = new AtomicLong();
    f.observer =
        (event, address, bytes) ->
            prefetchedBytes.addAndGet(event == Observer.Event.PREFETCH ? bytes : 0);
    f.reopen(options -> options.background(true).accessTimes(AccessTimes.NEVER));
    f.device.gate(request -> LockSupport.parkNanos(request.lengthBytes() * 40L));
    f.children(top).forEach(f::children);
    assertThat(prefetchedBytes.get()).isBetween(36L << 20, 45L << 20);
  }

  @Test
  void prefetchBacksOffWhenSingleFilesAreReadAtRandom() {
    fill(400, 100);
    f.reopen(options -> options.cacheBytes(8 << 20).accessTimes(AccessTimes.NEVER));
    Random random = new Random(1);
    for (int read = 0; read < 1000; read++) {
      if (read == 500) {
        f.traffic.reset();
      }
      f.read(f.find("d" + random.nextInt(400) + "/f" + random.nextInt(100)));
    }
    assertThat(f.traffic.readBytes.get() / 500).isLessThan(96 << 10);
  }

  @Test
  void whatWasAskedForDoesNotCountInFavourOfPrefetch() {
    for (int d = 0; d < 40; d++) {
      long directory = f.mkdir(ROOT, "d" + d);
      for (int n = 0; n < 100; n++) {
        f.put(directory, "f" + n, 16 << 10);
      }
    }
    f.reopen(options -> options.cacheBytes(8 << 20).accessTimes(AccessTimes.NEVER));
    Random random = new Random(1);
    for (int read = 0; read < 400; read++) {
      if (read == 200) {
        f.traffic.reset();
      }
      f.read(f.find("d" + random.nextInt(40) + "/f" + random.nextInt(100)));
    }
    assertThat(f.traffic.readBytes.get() / 200).isLessThan(96 << 10);
  }

  @Test
  void aDataSetLargerThanTheCacheIsReadInRandomOrderInFewRequests() {
    List<Long> files = new ArrayList<>();
    for (int d = 0; d < 60; d++) {
      long directory = f.mkdir(ROOT, "d" + d);
      for (int n = 0; n < 100; n++) {
        files.add(f.put(directory, "f" + n, 8 << 10));
      }
    }
    f.reopen(options -> options.cacheBytes(32 << 20).accessTimes(AccessTimes.NEVER));
    Collections.shuffle(files, new Random(1));
    files.forEach(f::read);
    assertThat(f.traffic.reads.get()).isLessThan(files.size() / 4);
    assertThat(f.traffic.readBytes.get()).isLessThan(files.size() * (20L << 10));
  }

  @Test
  void whatIsLeftUnreadOfAPrefetchIsNotFetchedAgain() {
    List<Long> files = new ArrayList<>();
    long totalBytes = 0;
    Random random = new Random(2);
    for (int d = 0; d < 100; d++) {
      long directory = f.mkdir(ROOT, "d" + d);
      for (int n = 0; n < 100; n++) {
        int size = 100 + random.nextInt(8 << 10);
        files.add(f.put(directory, "f" + n, size));
        totalBytes += size;
      }
    }
    f.reopen(options -> options.cacheBytes(32 << 20).accessTimes(AccessTimes.NEVER));

    Collections.shuffle(files, random);
    files.forEach(f::read);

    assertThat(f.traffic.readBytes.get()).isLessThan(totalBytes * 5 / 2);
  }

  @ParameterizedTest
  @ValueSource(ints = {2 << 20, 10 << 20})
  void readingOneFileToItsEndDoesNotFetchTheNext(int sizeBytes) {
    long file = f.put(ROOT, "first", sizeBytes);
    f.put(ROOT, "second", sizeBytes);
    f.reopen(options -> options.background(true).accessTimes(AccessTimes.NEVER));
    f.traffic.reset();

    for (long at = 0; at < sizeBytes; at += 128 << 10) {
      f.fs.read(file, at, ByteBuffer.allocate(128 << 10));
    }
    f.fs.close();

    assertThat(f.traffic.readBytes.get()).isBetween((long) sizeBytes, sizeBytes + (600L << 10));
  }

  @Test
  void aLongFileWithManyHolesIsStillFetchedAhead() {
    long file = f.put(ROOT, "file", 0);
    f.fs.allocate(Caller.ROOT, file, FileSystem.Allocation.ALLOCATE, 0, 32 << 20);
    for (long at = 0; at < 32 << 20; at += 32 << 10) {
      f.write(file, at, 24 << 10);
    }
    f.reopen(options -> options.background(true).accessTimes(AccessTimes.NEVER));
    f.traffic.reset();

    for (long at = 0; at < 32 << 20; at += 128 << 10) {
      f.fs.read(file, at, ByteBuffer.allocate(128 << 10));
    }

    assertThat(f.traffic.reads.get()).isLessThan(200);
  }

  @Test
  void lettersThatPassThroughAnEmptyDirectoryStayInOneCylinderGroup() {
    long tmp = f.mkdir(ROOT, "tmp");
    long inbox = f.mkdir(ROOT, "new");
    for (int n = 0; n < 50; n++) {
      f.put(tmp, "letter", 5000);
      f.fs.sync();
      f.fs.rename(
          Caller.ROOT,
          tmp,
          Fixture.name("letter"),
          inbox,
          Fixture.name("n" + n),
          FileSystem.Rename.REPLACE);
      f.fs.sync();
    }

    assertThat(f.children(inbox).stream().map(f::cylinderGroup).distinct()).hasSize(1);
  }

  @Test
  void aLongStreamOfSmallFilesLeavesOnlyItsEndInTheCache() {
    List<Long> files = new ArrayList<>();
    for (int d = 0; d < 12; d++) {
      long directory = f.mkdir(ROOT, "d" + d);
      for (int n = 0; n < 100; n++) {
        files.add(f.put(directory, "f" + n, 32 << 10));
      }
    }
    f.reopen(options -> options.background(true).accessTimes(AccessTimes.NEVER));
    files.forEach(f::read);
    f.fs.sync();
    long before = f.traffic.readBytes.get();
    files.subList(550, 800).forEach(f::read);
    assertThat(f.traffic.readBytes.get() - before).isGreaterThan(4 << 20);
  }

  @Test
  void subdirectoriesLieInTheOrderOfAWalkHoweverTheyWereFilled() {
    long top = f.mkdir(ROOT, "top");
    long first = f.mkdir(top, "a");
    long second = f.mkdir(top, "b");
    long inner = f.mkdir(first, "c");
    List.of(second, inner, first).forEach(directory -> f.put(directory, "file", 5000));
    f.fs.sync();
    assertThat(List.of(top, first, inner, second).stream().map(f::address).toList()).isSorted();
  }

  @Test
  void aFewTopLevelDirectoriesSpreadOverCylinderGroups() {
    fill(3, 2);
    f.fs.sync();
    assertThat(f.children(ROOT).stream().map(f::cylinderGroup).toList()).doesNotHaveDuplicates();
  }

  @Test
  void aLargeFileGetsOneExtentAwayFromTheGroup() {
    long directory = f.mkdir(ROOT, "d");
    long small = f.put(directory, "small", 1000);
    long large = f.put(directory, "large", 1 << 20);
    for (int mebibyte = 1; mebibyte < 48; mebibyte++) {
      f.write(large, (long) mebibyte << 20, 1 << 20);
    }
    f.fs.sync();
    assertThat(f.ranges(large)).hasSize(1);
    assertThat(Math.abs(f.address(large) - f.address(small))).isGreaterThan(1 << 20);
  }

  @Test
  void aRewrittenSmallFileNeverLandsOnItsOldPlace() {
    long file = f.put(ROOT, "file", 3000);
    List<Long> places = new ArrayList<>();
    for (int round = 0; round < 2; round++) {
      f.fs.sync();
      places.add(f.address(file));
      f.write(file, 10, 10);
    }
    assertThat(Math.abs(places.get(0) - places.get(1))).isGreaterThanOrEqualTo(3000);
  }

  @Test
  void readingWritesNothingUntilTheFileSystemCloses() {
    fill(20, 20);
    f.reopen();
    readAll(20, 20);
    f.fs.sync();
    assertThat(f.traffic.writes).hasValue(0);
    var accessed = f.fs.stat(f.find("d3/f3")).accessed();
    f.reopen();
    assertThat(f.fs.stat(f.find("d3/f3")).accessed())
        .isEqualTo(accessed)
        .isGreaterThan(f.fs.stat(f.find("d3/f3")).modified());
  }

  @Test
  void formattingAndOpeningCostTheSameOnSixteenTebibytes() {
    try (Fixture huge = new Fixture(16L << 40)) {
      assertThat(huge.traffic.writtenBytes.get()).isLessThan(f.traffic.writtenBytes.get() + 4096);
      assertThat(huge.traffic.readBytes.get()).isEqualTo(f.traffic.readBytes.get());
    }
  }
}
