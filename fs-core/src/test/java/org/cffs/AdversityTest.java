package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.cffs.Fixture.name;
import static org.cffs.api.FileSystem.ROOT;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions.Grouping;
import org.cffs.internal.request.Observer.Event;
import org.cffs.testing.MemoryDevice.Gate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Trouble in one place does not spread to other calls. */
class AdversityTest {
  private final Fixture f = new Fixture(32 << 20);

  @AfterEach
  void close() {
    f.close();
  }

  @Test
  void aFullDiskTakesAnyNumberOfRewritesAndThenADeletion() {
    Random random = new Random(1);
    List<Long> files = new ArrayList<>();
    assertThatExceptionOfType(FsException.class)
        .isThrownBy(
            () -> {
              for (int n = 0; n < 10_000; n++) {
                files.add(f.put(ROOT, "f" + n, 5000 + random.nextInt(55_000)));
              }
            })
        .extracting(FsException::errno)
        .isEqualTo(Errno.ENOSPC);
    for (int rewrite = 0; rewrite < 3000; rewrite++) {
      long file = files.get(random.nextInt(files.size()));
      int size = (int) f.fs.stat(file).sizeBytes();
      f.write(file, 0, size);
      assertThat(f.read(file)).isEqualTo(Fixture.noise(size));
    }
    long free = f.fs.volume().freeBytes();
    f.fs.retain(f.fs.stat(files.get(0)));
    f.fs.unlink(ROOT, name("f0"));
    f.fs.release(files.get(0), 1);
    assertThat(f.fs.volume().freeBytes()).isGreaterThan(free);
  }

  @Test
  void anOrphanThatCannotBeFreedHarmsNothingElse() {
    long orphan = f.put(ROOT, "orphan", 0);
    for (int piece = 0; piece < 5; piece++) {
      f.write(orphan, (long) piece << 20, 100_000);
    }
    List<Long> misses = new ArrayList<>();
    f.observer = (event, offset, length) -> misses.add(event == Event.CACHE_MISS ? offset : -1);
    f.reopen(options -> options.grouping(Grouping.NONE));
    f.find("orphan");
    misses.clear();
    f.ranges(orphan);
    long node = misses.stream().filter(offset -> offset >= 0).findFirst().orElseThrow();
    f.device.gate(Gate.unreadable(node));
    f.reopen();

    f.fs.retain(f.fs.stat(orphan));
    f.fs.unlink(ROOT, name("orphan"));
    f.fs.release(orphan, 1);
    f.put(ROOT, "gone", 10);
    f.fs.unlink(ROOT, name("gone"));
    f.put(ROOT, "kept", 3000);
    assertThat(f.fs.volume().failed()).isFalse();
    f.reopen();
    assertThat(f.read(f.find("kept"))).isEqualTo(Fixture.noise(3000));
    assertThat(f.fs.volume().files()).isEqualTo(3);

    f.device.gate(Gate.OPEN);
    f.reopen();
    assertThat(f.fs.volume().files()).isEqualTo(2);
  }

  @Test
  void aChangeThatTheLastCommitWouldMissIsRefused() {
    AtomicBoolean armed = new AtomicBoolean();
    List<Errno> results = new ArrayList<>();
    Runnable late =
        () ->
            results.add(
                assertThatExceptionOfType(FsException.class)
                    .isThrownBy(() -> f.mkdir(ROOT, "late"))
                    .actual()
                    .errno());
    f.observer =
        (event, offset, length) -> {
          if (event == Event.CHECKPOINT && armed.getAndSet(false)) {
            CompletableFuture.runAsync(late).join();
          }
        };
    f.reopen();
    f.mkdir(ROOT, "early");
    armed.set(true);
    f.fs.close();
    assertThat(results).containsExactly(Errno.EROFS);
  }
}
