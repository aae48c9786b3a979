package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.cffs.Fixture.name;
import static org.cffs.api.FileSystem.ROOT;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.cffs.api.Attributes.Mode;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FormatOptions;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Placement;
import org.cffs.api.OpenOptions.Grouping;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Placements and keys decide where files go. */
class SteeringTest {
  private final Fixture f =
      new Fixture(128 << 20, new FormatOptions().cylinderGroupBytes(16 << 20));

  @AfterEach
  void close() {
    f.close();
  }

  private void set(long inode, String attribute, String value) {
    f.fs.attributes().set(Caller.ROOT, inode, name(attribute), name(value), Mode.SET);
  }

  private static void assertGives(Errno errno, ThrowingCallable call) {
    assertThatExceptionOfType(FsException.class)
        .isThrownBy(call)
        .extracting(FsException::errno)
        .isEqualTo(errno);
  }

  @Test
  void aDirectoryPassesItsPlacementOn() {
    long directory = f.mkdir(ROOT, "d");
    set(directory, "cffs.place", "5");
    long inner = f.mkdir(directory, "inner");
    List<Long> all =
        List.of(directory, inner, f.put(inner, "small", 900), f.put(inner, "large", 900_000));
    f.reopen();
    assertThat(all).allSatisfy(inode -> assertThat(f.cylinderGroup(inode)).isEqualTo(5));
    assertThat(f.fs.attributes().get(all.get(2), name("cffs.place"))).isEqualTo(name("5"));
    assertThat(f.fs.attributes().list(inner)).isEmpty();
  }

  @Test
  void filesArePlacedSideBySideInTheOrderGiven() {
    List<Long> files = new ArrayList<>();
    for (int n = 0; n < 9; n++) {
      files.add(0, f.put(f.mkdir(ROOT, "d" + n), "file", n == 4 ? 200_000 : 3000));
    }
    f.fs.sync();
    f.fs.layout().place(files, new Placement(6, true));
    f.fs.layout().defragment(f.find("d0"), stat -> true, done -> true);
    f.reopen();
    assertThat(files).allSatisfy(file -> assertThat(f.cylinderGroup(file)).isEqualTo(6));
    List<Long> untouched = files.subList(0, 8);
    assertThat(untouched.stream().map(f::address).toList()).isSorted();
    assertThat(f.clusters(untouched)).isEqualTo(1);
    assertThat(f.read(files.get(4))).isEqualTo(Fixture.noise(200_000));
  }

  @Test
  void aFullGroupRefusesAStrictFileAndSendsAnotherToTheNearest() {
    long strict = f.put(ROOT, "strict", 0);
    set(strict, "cffs.place", "3,strict");
    assertGives(
        Errno.ENOSPC,
        () -> {
          for (int write = 0; write < 40; write++) {
            f.write(strict, f.fs.stat(strict).sizeBytes(), 1 << 20);
          }
        });
    f.write(strict, 0, 1 << 20);
    long lenient = f.put(ROOT, "lenient", 0);
    set(lenient, "cffs.place", "3");
    f.write(lenient, 0, 1 << 20);
    f.fs.sync();
    assertThat(f.ranges(strict))
        .allSatisfy(range -> assertThat(range.offsetBytes() >> 24).isEqualTo(3));
    assertThat(f.cylinderGroup(lenient)).isEqualTo(4);
    assertGives(Errno.ENOSPC, () -> set(lenient, "cffs.place", "3,strict"));
    assertThat(f.fs.layout().where(lenient).placement()).isEqualTo(new Placement(3, false));
  }

  @Test
  void aPlacementThatFailsHalfWayIsNotRecorded() {
    f.reopen(options -> options.defragment(false));
    long directory = f.mkdir(ROOT, "d");
    set(directory, "cffs.place", "3,strict");
    for (int n = 0; n < 1024; n++) {
      f.put(directory, "f" + n, 2048);
    }
    long filler = fill(directory);
    for (int n = 0; n < 1024; n += 2) {
      f.fs.unlink(directory, name("f" + n));
    }
    f.fs.allocate(Caller.ROOT, filler, Allocation.PUNCH, 0, 256 << 10);
    long file = f.put(ROOT, "file", 1 << 20);
    f.fs.sync();

    // The group has the bytes, but most of them in halves of blocks.
    assertGives(Errno.ENOSPC, () -> set(file, "cffs.place", "3,strict"));
    assertThat(f.cylinderGroup(file)).isEqualTo(3);
    assertThat(f.fs.layout().where(file).placement()).isNull();
    assertThat(f.read(file)).isEqualTo(Fixture.noise(1 << 20));
  }

  /** Makes a file that takes every whole block left in a strictly placed directory's group. */
  private long fill(long directory) {
    long filler = f.put(directory, "filler", 0);
    assertGives(
        Errno.ENOSPC,
        () -> {
          for (long at = 0; at < 16 << 20; at += 4096) {
            f.fs.allocate(Caller.ROOT, filler, Allocation.ALLOCATE_KEEP_SIZE, at, 4096);
          }
        });
    return filler;
  }

  @Test
  void aKeyDoesNotTakeAFileOutOfItsFullStrictGroup() {
    long directory = f.mkdir(ROOT, "d");
    set(directory, "cffs.place", "3,strict");
    long file = f.put(directory, "file", 40_000);
    f.fs.sync();
    fill(directory);
    set(file, "cffs.key", "hot");
    f.fs.sync();
    assertThat(f.cylinderGroup(file)).isEqualTo(3);
  }

  @Test
  void aKeyIsNotRecordedIfItsFileCannotBeMoved() throws IOException {
    long file = f.put(ROOT, "file", 2000);
    f.reopen();
    f.device.write(f.address(file), new byte[512], 512);
    f.reopen();
    assertGives(Errno.EIO, () -> set(file, "cffs.key", "hot"));
    assertThat(f.fs.attributes().get(file, name("cffs.key"))).isNull();
    assertThat(f.fs.layout().where(file).key()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "8", "-1", "3,", "three", "3,strictly", "99999999999"})
  void aBadPlacementIsRefused(String value) {
    assertGives(Errno.EINVAL, () -> set(ROOT, "cffs.place", value));
  }

  @Test
  void aBadKeyIsRefused() {
    List.of("", "a\0b", "k".repeat(256))
        .forEach(key -> assertGives(Errno.EINVAL, () -> set(ROOT, "cffs.key", key)));
  }

  @Test
  void filesWithOneKeyLieTogetherAcrossDirectoriesAndOpenings() {
    List<Long> keyed = new ArrayList<>();
    for (int n = 0; n < 12; n++) {
      long directory = f.mkdir(ROOT, "d" + n);
      f.put(directory, "other", 40_000);
      keyed.add(f.put(directory, "keyed", 2000));
      if (n % 2 == 0) {
        f.fs.sync();
      }
      set(keyed.get(n), "cffs.key", "page one");
      f.reopen();
    }
    f.write(keyed.get(3), 0, 2500);
    f.fs.sync();
    assertThat(f.clusters(keyed)).isEqualTo(1);
    assertThat(f.fs.attributes().get(keyed.get(0), name("cffs.key"))).isEqualTo(name("page one"));
  }

  @Test
  void defragmentingGathersKeyedFilesThatLieTidilyAmongOthers() {
    f.reopen(options -> options.grouping(Grouping.NONE));
    long top = f.mkdir(ROOT, "top");
    List<Long> keyed = new ArrayList<>();
    for (int n = 0; n < 6; n++) {
      long directory = f.mkdir(top, "d" + n);
      f.put(directory, "other", 60_000);
      f.put(directory, "another", 60_000);
      keyed.add(f.put(directory, "keyed", 2000));
    }
    f.fs.layout().defragment(top, stat -> true, done -> true);
    keyed.forEach(file -> set(file, "cffs.key", "page one"));
    f.reopen(options -> options.grouping(Grouping.DIRECTORY));
    f.fs.layout().defragment(top, stat -> true, done -> true);
    long first = f.address(keyed.get(0));
    assertThat(keyed)
        .allSatisfy(file -> assertThat(f.address(file) - first).isBetween(0L, 30_000L));
    assertThat(f.fs.layout().defragment(top, stat -> true, done -> true)).isZero();
  }

  @Test
  void defragmentingTakesAnUnbrokenLargeFileToItsKey() {
    long small = f.put(ROOT, "small", 2000);
    long large = f.put(ROOT, "large", 200_000);
    f.fs.sync();
    set(small, "cffs.key", "page one");
    set(large, "cffs.key", "page one");
    f.fs.sync();
    assertThat(f.cylinderGroup(large)).isNotEqualTo(f.cylinderGroup(small));
    f.fs.layout().defragment(large, stat -> true, done -> true);
    assertThat(f.cylinderGroup(large)).isEqualTo(f.cylinderGroup(small));
  }

  @ParameterizedTest
  @EnumSource(names = {"UID", "PID", "TIME"})
  void theChosenKeyGroupsFilesAcrossDirectories(Grouping grouping) {
    f.reopen(options -> options.grouping(grouping).clock(() -> Instant.ofEpochSecond(1000)));
    List<Long> files = new ArrayList<>();
    for (int n = 0; n < 6; n++) {
      files.add(f.put(new Caller(1000, 1000, 77), f.mkdir(ROOT, "d" + n), "file", 2000));
      f.fs.sync();
    }
    assertThat(f.clusters(files)).isEqualTo(1);
    assertThat(f.clusters(f.children(ROOT))).isGreaterThan(3);
  }

  @Test
  void groupingByTimeGathersFilesThatAreReadOrRewrittenTogether() {
    List<Long> files = new ArrayList<>();
    for (int n = 0; n < 6; n++) {
      files.add(f.put(f.mkdir(ROOT, "d" + n), "file", 2000));
    }
    Instant later = Instant.now().plusSeconds(100);
    f.reopen(options -> options.grouping(Grouping.TIME).clock(() -> later));
    assertThat(f.clusters(files)).isGreaterThan(3);
    files.subList(0, 4).forEach(f::read);
    files.subList(4, 6).forEach(file -> f.write(file, 0, 2000));
    f.fs.sync();
    assertThat(f.clusters(files)).isEqualTo(1);
    assertThat(files).allSatisfy(file -> assertThat(f.read(file)).isEqualTo(Fixture.noise(2000)));
  }
}
