package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.Caller.ROOT;

import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.cffs.Cffs;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FormatOptions;
import org.cffs.model.posix.DataRules.Allocate;
import org.cffs.model.posix.DataRules.Truncate;
import org.cffs.model.posix.DataRules.Write;
import org.cffs.model.posix.LayoutRules.Defragment;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;

/** Structures too large for one step or one journal, which random runs reach only by luck. */
class LargeStructureTest {
  /** More than three full leaves hold, so the tree is two levels deep. */
  private static final int EXTENTS = 1200;

  private static final long STRIDE_BYTES = 8192;
  private static final long JOURNAL_HEAD = (8 << 20) + 4096;

  @Test
  void longRangesOfADeepTreeAreAllocatedZeroedAndPunched() {
    withDeepTree(
        run -> {
          long inode = run.oracle().inode("deep");
          Random random = new Random(1);
          for (Allocation mode : Allocation.values()) {
            long offset = random.nextLong(EXTENTS * STRIDE_BYTES);
            run.must(new Allocate(ROOT, inode, mode, offset, 1 + random.nextInt(3 << 20)));
            run.oracle().verify();
          }
          run.must(new Defragment(inode, Long.MAX_VALUE));
          run.oracle().verify();
          run.must(new Allocate(ROOT, inode, Allocation.PUNCH, 5, 1L << 50));
          run.finish();
        });
  }

  @Test
  void cuttingAndDeletingADeepTreeIsAtomicAcrossCrashes() {
    withDeepTree(
        run -> {
          Recording recording = run.record();
          run.must(new Truncate(ROOT, run.oracle().inode("deep"), EXTENTS / 2 * STRIDE_BYTES + 9));
          run.must(ByPath.unlink(run.oracle(), "deep"));
          run.finish();
          recording.checkCuts(new CrashRecovery(5), 1, 2);
        });
  }

  private static void withDeepTree(Consumer<CheckedRun> test) {
    CheckedRun.of(
        "a deep extent tree",
        TestGeometry.NO_FRAGMENTS.format(),
        MountSettings.PLAIN.withTinyCache(),
        run -> {
          long inode = run.makeFile("deep", 0);
          for (int index : shuffled(EXTENTS)) {
            run.must(new Write(ROOT, inode, index * STRIDE_BYTES, 100, index));
          }
          run.sync();
          assertThat(run.fs().stat(inode).allocatedBytes())
              .as("the blocks of data, more than three leaves, and a node above them")
              .isGreaterThan((EXTENTS + 4) * 4096L);
          test.accept(run);
        });
  }

  @Test
  void aDirectoryGainsAnIndexAndLosesItAgain() {
    CheckedRun.of(
        "a large directory",
        TestGeometry.SMALLEST.format(),
        MountSettings.PLAIN.withTinyCache(),
        run -> {
          run.makeDirectory("d");
          List<Integer> names = shuffled(2500);
          names.subList(0, 250).forEach(name -> run.makeFile("d/" + name, 0));
          Recording recording = run.record();
          names.subList(250, 600).forEach(name -> run.makeFile("d/" + name, 0));
          run.unmount();
          run.resume(
              recording.checkCuts(new CrashRecovery(5), 1, 2), MountSettings.PLAIN.withTinyCache());
          names.forEach(name -> run.call(ByPath.link(run.oracle(), "d/0", "d/" + name)));
          run.oracle().verify();
          names.forEach(name -> run.call(ByPath.unlink(run.oracle(), "d/" + name)));
          run.must(ByPath.rmdir(run.oracle(), "d"));
          run.finish();
        });
  }

  @Test
  void theJournalWrapsAndSpaceIsReusedBetweenCrashes() {
    CheckedRun.of(
        "a wrapping journal",
        TestGeometry.SMALLEST.format(),
        MountSettings.PLAIN,
        run -> {
          Recording recording = run.record();
          for (int round = 0; round < 40; round++) {
            run.makeDirectory("d");
            run.makeFile("d/f", 9000 + round);
            run.sync();
            run.makeFile("d/g", round % 2 * 70_000);
            run.sync();
            run.must(ByPath.rename(run.oracle(), "d/f", "f", FileSystem.Rename.REPLACE));
            run.must(ByPath.unlink(run.oracle(), "d/g"));
            run.must(ByPath.rmdir(run.oracle(), "d"));
            run.sync();
          }
          assertThat(run.device().log())
              .as("the rewrites of the journal's head")
              .filteredOn(request -> request.offsetBytes() == JOURNAL_HEAD)
              .hasSizeGreaterThan(2);
          recording.checkCuts(new CrashRecovery(20), 1, 2);
        });
  }

  /** The journal stays as small as it was made, while the maps that one file spans grow many. */
  @Test
  void aHugeFileComesAndGoesInAGrownFileSystem() {
    MemoryDevice device = new SparseImage(8L << 30).device();
    Cffs.format(device, new FormatOptions().sizeBytes(16 << 20));
    long emptyBytes = Cffs.grow(device, device.sizeBytes()).freeBytes();
    SparseImage start;
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      long inode = fs.createUnnamed(ROOT, FileSystem.ROOT, 0, 0).inode();
      fs.allocate(ROOT, inode, Allocation.ALLOCATE, 0, 7L << 30);
      fs.sync();
      start = device.record();
    }
    new PowerCuts(1, 0)
        .forEach(
            start,
            device.log(),
            cut -> {
              MemoryDevice crashed = cut.image().device();
              try (FileSystem fs = Cffs.open(crashed, MountSettings.PLAIN.options())) {
                assertThat(fs.volume().freeBytes()).isEqualTo(emptyBytes);
              }
              Checker.assertClean(crashed);
            });
  }

  private static List<Integer> shuffled(int count) {
    List<Integer> numbers = IntStream.range(0, count).boxed().collect(Collectors.toList());
    Collections.shuffle(numbers.subList(1, count), new Random(count));
    return numbers;
  }
}
