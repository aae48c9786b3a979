package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.Fixture.name;
import static org.cffs.api.FileSystem.ROOT;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.api.Caller;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.Layout.Placement;
import org.cffs.api.OpenOptions;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.internal.request.Observer.Event;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A tree of about 20 MB that was written in random order returns to walk order by itself. */
class TidyingTest {
  private static final int MIB = 1 << 20;

  private record Planned(long directory, String name, int bytes) {}

  private final Fixture f = new Fixture(512 << 20);
  private final AtomicLong tidiedBytes = new AtomicLong();
  private final Semaphore tidiedUnits = new Semaphore(0);
  private final List<Planned> files = new ArrayList<>();
  private long top;

  @BeforeEach
  void planATree() {
    f.observer =
        (event, offset, length) -> {
          if (event == Event.TIDY) {
            tidiedBytes.addAndGet(length);
            tidiedUnits.release();
          }
        };
    f.reopen(options -> options.defragment(false));
    top = f.mkdir(ROOT, "top");
    plan(top, 3, new Random(1));
  }

  private void plan(long directory, int depth, Random random) {
    for (int n = 0; n < 12; n++) {
      int bytes =
          random.nextInt(25) == 0 ? 70_000 + random.nextInt(400_000) : random.nextInt(20_000);
      files.add(new Planned(directory, "f" + n, bytes));
    }
    for (int n = 0; depth > 0 && n < 4; n++) {
      plan(f.mkdir(directory, "d" + n), depth - 1, random);
    }
  }

  @AfterEach
  void close() {
    f.close();
  }

  private void age() {
    List<Planned> shuffled = new ArrayList<>(files);
    Collections.shuffle(shuffled, new Random(2));
    for (int done = 0; done < shuffled.size(); done++) {
      replace(shuffled.get(done));
      if (done % 20 == 0) {
        f.fs.sync();
      }
    }
  }

  private void replace(Planned file) {
    f.put(file.directory, "new", file.bytes);
    f.fs.rename(
        Caller.ROOT, file.directory, name("new"), file.directory, name(file.name), Rename.REPLACE);
  }

  private long inode(Planned file) {
    return Objects.requireNonNull(f.fs.lookup(file.directory, name(file.name))).inode();
  }

  private void readAll() {
    files.forEach(file -> assertThat(f.read(inode(file))).isEqualTo(Fixture.noise(file.bytes)));
  }

  private long untidyBytes() {
    return f.fs.layout().bytesToDefragment(top, stat -> true, done -> true);
  }

  private long treeBytes() {
    return files.stream().mapToLong(Planned::bytes).sum();
  }

  private static OpenOptions plain(OpenOptions options) {
    return options.accessTimes(AccessTimes.NEVER);
  }

  @Test
  void oneReadingPaysForTidyingATreeAndThenItEnds() {
    age();
    f.reopen(TidyingTest::plain);
    assertThat(untidyBytes()).isGreaterThan(treeBytes());
    readAll();
    f.fs.sync();
    assertThat(untidyBytes()).isZero();
    assertThat(tidiedBytes.get()).isLessThan(treeBytes() * 11 / 10);

    f.reopen();
    readAll();
    f.fs.sync();
    assertThat(f.traffic.writes).hasValue(0);
  }

  @Test
  void aTreeThatIsWrittenInOrderIsNeverRewritten() {
    f.reopen(TidyingTest::plain);
    files.forEach(file -> f.put(file.directory, file.name, file.bytes));
    f.fs.sync();
    readAll();
    f.fs.sync();
    assertThat(tidiedBytes).hasValue(0);
    assertThat(untidyBytes()).isZero();
  }

  @Test
  void oneChangeToAnAgedTreePaysForOneUnitAtMost() {
    age();
    f.reopen(TidyingTest::plain);
    for (int round = 0; round < 5; round++) {
      replace(files.get(1));
      f.fs.sync();
    }
    assertThat(tidiedUnits.availablePermits()).isEqualTo(1);
  }

  @Test
  void anIdleFileSystemTidiesInTheBackground() throws InterruptedException {
    age();
    f.reopen(options -> plain(options).background(true));
    readAll();
    assertThat(tidiedUnits.tryAcquire(2, 2, TimeUnit.MINUTES)).isTrue();
    f.reopen(TidyingTest::plain);
    assertThat(untidyBytes()).isLessThan(treeBytes() / 2);
    readAll();
  }

  @Test
  @Timeout(120)
  void aTreeThatNeverRestsIsTidiedBesideItsWriter() {
    age();
    f.reopen(options -> plain(options).background(true).cacheBytes(8 * MIB));
    Random random = new Random(3);
    for (int step = 0; tidiedUnits.availablePermits() < 2; step++) {
      replace(files.get(random.nextInt(files.size())));
      if (step % 20 == 0) {
        f.fs.sync();
      }
    }
    f.reopen(TidyingTest::plain);
    readAll();
  }

  @Test
  void theNextMountFinishesWhatThisOneHadNoTimeFor() {
    age();
    f.reopen(TidyingTest::plain);
    assertThat(f.fs.volume().features()).doesNotContain(Feature.DECAY);
    for (int round = 0; round < 7; round++) {
      for (int file = round; file < files.size(); file += 12) {
        replace(files.get(file));
      }
      // Unlike a sync, this commits without tidying.
      f.fs.layout().trim();
    }
    f.reopen();
    assertThat(f.fs.volume().features()).contains(Feature.DECAY);
    assertThat(tidiedBytes).hasValue(0);
    f.fs.sync();
    assertThat(untidyBytes()).isZero();

    f.reopen();
    f.fs.sync();
    assertThat(f.traffic.reads).hasValue(0);
  }

  @Test
  void nothingIsTidiedWhenThatIsOffOrTheFileSystemIsReadOnly() {
    age();
    f.reopen(options -> plain(options).defragment(false));
    readAll();
    f.fs.sync();
    assertThat(f.traffic.writes).hasValue(0);
    f.reopen(options -> options.readOnly(true));
    readAll();
    f.fs.sync();
    assertThat(f.traffic.writes).hasValue(0);
  }

  @Test
  void aSparseImageDoesNotSwell() {
    age();
    f.reopen(TidyingTest::plain);
    long pagesBefore = f.device.snapshot().writtenPages().size();
    readAll();
    f.fs.sync();
    assertThat(tidiedBytes.get()).isGreaterThan(treeBytes());
    assertThat((f.device.snapshot().writtenPages().size() - pagesBefore) * 4096).isLessThan(MIB);
  }

  @Test
  void aDiskThatIs85PercentFullIsStillTidied() {
    age();
    long ballast = f.put(ROOT, "ballast", 0);
    long bytes = f.fs.volume().freeBytes() - f.fs.volume().capacityBytes() * 15 / 100;
    f.fs.allocate(Caller.ROOT, ballast, Allocation.ALLOCATE, 0, bytes);
    f.reopen(TidyingTest::plain);
    readAll();
    f.fs.sync();
    assertThat(untidyBytes()).isZero();
  }

  @Test
  void aDryRunWritesNothingAndForetellsWhatIsMoved() {
    age();
    f.reopen(TidyingTest::plain);
    long foretold = untidyBytes();
    f.fs.sync();
    assertThat(f.traffic.writes).hasValue(0);
    assertThat(f.fs.layout().defragment(top, stat -> true, done -> true)).isEqualTo(foretold);
  }

  @Test
  void aPlacedFileAndADamagedOneStayWhereTheyAre() throws IOException {
    age();
    List<Long> small =
        files.stream()
            .filter(file -> file.bytes > 1000 && file.bytes < 20_000)
            .map(this::inode)
            .toList();
    List<Long> staying = List.of(small.get(100), small.get(200));
    f.fs.layout().place(staying.subList(0, 1), new Placement(3, false));
    f.reopen();
    List<Long> addresses = staying.stream().map(f::address).toList();
    f.device.write(addresses.get(1), new byte[512], 512);
    f.reopen(TidyingTest::plain);
    small.stream().filter(file -> !staying.contains(file)).forEach(f::read);
    f.fs.sync();
    assertThat(tidiedBytes.get()).isGreaterThan(treeBytes() / 2);
    assertThat(staying.stream().map(f::address).toList()).isEqualTo(addresses);
    assertThat(f.fs.volume().failed()).isFalse();
  }
}
