package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.model.posix.Bytes;
import org.cffs.model.posix.CallGenerator;
import org.cffs.model.posix.Mix;
import org.cffs.model.posix.Oracle;
import org.cffs.testing.MemoryDevice;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Several threads call one file system, with a tiny cache and write-back in the background. */
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ConcurrentTest {
  private static final int THREADS = 4;
  private static final long ROOT = FileSystem.ROOT;
  private static final List<Mix> MIXES =
      List.of(Mix.EVERYTHING, Mix.NAMES, Mix.DATA, Mix.MOVES, Mix.SPARSE, Mix.LARGE_DIRECTORY);
  private static final Set<Errno> LOST_RACE =
      Set.of(Errno.ENOENT, Errno.EEXIST, Errno.ESTALE, Errno.ENOTEMPTY, Errno.EINVAL);

  private final MemoryDevice device = TestGeometry.DEFAULT.format();

  static LongStream seeds() {
    return Effort.seeds(3);
  }

  /** The threads share the cache, the tables, the free space and the journal. */
  @ParameterizedTest(name = "-Dcffs.seed={0}")
  @MethodSource("seeds")
  void eachThreadsTreeAgreesWithItsModel(long seed) {
    MountSettings settings =
        MountSettings.random(new Random(seed)).withTinyCache().withBackground();
    Oracle[] oracles = new Oracle[THREADS];
    try (FileSystem fs = open(settings)) {
      Threads.run(
          THREADS,
          thread -> {
            long top = create(fs, ROOT, "top" + thread, FileType.DIRECTORY).inode();
            Oracle oracle = new Oracle(fs, top, settings.accessTimes());
            Random random = new Random(seed * THREADS + thread);
            Mix mix = MIXES.get((int) ((seed * THREADS + thread) % MIXES.size()));
            oracles[thread] = oracle;
            oracle.explaining(
                "-Dcffs.seed=" + seed + " (" + mix + ", " + settings + ")",
                () -> {
                  for (int i = 0; i < 800; i++) {
                    oracle.call(CallGenerator.next(oracle, mix, random));
                  }
                  oracle.verify();
                });
          });
    }
    Checker.assertClean(device);
    try (FileSystem fs = open(MountSettings.PLAIN)) {
      for (Oracle oracle : oracles) {
        oracle.closed();
        oracle.opened(fs, MountSettings.PLAIN.accessTimes());
        oracle.verify();
      }
      Oracle.survey(fs);
    }
  }

  /** Each write covers a whole file with one value, so a read that sees two values is torn. */
  @ParameterizedTest(name = "-Dcffs.seed={0}")
  @MethodSource("seeds")
  void callsOnTheSameFilesAreAtomic(long seed) {
    try (FileSystem fs = open(MountSettings.PLAIN.withTinyCache().withBackground())) {
      List<Long> directories = new ArrayList<>(List.of(ROOT));
      for (int i = 0; i < 3; i++) {
        directories.add(create(fs, ROOT, "d" + i, FileType.DIRECTORY).inode());
      }
      create(fs, ROOT, "kept", FileType.REGULAR);
      Threads.run(
          THREADS,
          thread -> {
            Racer racer = new Racer(fs, directories, new Random(seed * THREADS + thread));
            for (int i = 0; i < 1500; i++) {
              racer.step();
            }
          });
      Oracle.survey(fs);
    }
    Checker.assertClean(device);
  }

  private record Racer(FileSystem fs, List<Long> directories, Random random) {
    void step() {
      assertThat(fs.lookup(ROOT, Bytes.of("kept"))).as("a name that is only replaced").isNotNull();
      try {
        act(directory(), "f" + random.nextInt(5));
      } catch (FsException e) {
        if (!LOST_RACE.contains(e.errno())) {
          throw e;
        }
      }
    }

    private long directory() {
      return directories.get(random.nextInt(directories.size()));
    }

    private void act(long directory, String name) {
      switch (random.nextInt(16)) {
        case 0, 1, 2 -> create(fs, directory, name, FileType.REGULAR);
        case 3 -> fs.unlink(directory, Bytes.of(name));
        case 4 -> rename(directory, name, directory(), "f" + random.nextInt(5));
        case 5 -> rename(directory, name, ROOT, "kept");
        case 6 -> rename(directory, "d" + name.charAt(1), directory(), "d" + name.charAt(1));
        case 7 -> fs.layout().defragment(directory, stat -> true, done -> true);
        case 8 -> fs.sync();
        default -> use(fs.lookup(directory, Bytes.of(name)));
      }
    }

    private void rename(long from, String fromName, long to, String toName) {
      fs.rename(
          Caller.ROOT, from, Bytes.of(fromName), to, Bytes.of(toName), FileSystem.Rename.REPLACE);
    }

    private void use(@Nullable Stat stat) {
      if (stat == null) {
        return;
      }
      fs.retain(stat);
      try {
        byte[] bytes = new byte[List.of(40, 5000, 60_000, 128 << 10).get((int) (stat.inode() % 4))];
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        assertThat(fs.read(stat.inode(), 0, buffer)).isIn(0, bytes.length);
        assertThat(Arrays.mismatch(bytes, 1, bytes.length, bytes, 0, bytes.length - 1))
            .isEqualTo(-1);
        Arrays.fill(bytes, (byte) random.nextInt());
        fs.write(Caller.ROOT, stat.inode(), 0, buffer.clear());
        if (random.nextInt(4) == 0) {
          fs.link(Caller.ROOT, stat.inode(), directory(), Bytes.of("f" + random.nextInt(5)));
        }
      } catch (FsException e) {
        assertThat(e.errno()).as("the error on a retained inode").isIn(Errno.EEXIST, Errno.ENOENT);
      } finally {
        fs.release(stat.inode(), 1);
      }
    }
  }

  /** The disk gives way to other threads at every request, which shakes out races. */
  private FileSystem open(MountSettings settings) {
    device.gate(request -> LockSupport.parkNanos(1));
    return Cffs.open(device, settings.options());
  }

  private static Stat create(FileSystem fs, long directory, String name, FileType type) {
    return fs.create(Caller.ROOT, directory, Bytes.of(name), type.bits(), 0, 0);
  }
}
