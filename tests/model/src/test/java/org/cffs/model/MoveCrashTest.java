package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.OpenOptions.Grouping;
import org.cffs.model.posix.DataRules.Allocate;
import org.cffs.model.posix.DataRules.Read;
import org.cffs.model.posix.DataRules.Truncate;
import org.cffs.model.posix.DataRules.Write;
import org.cffs.model.posix.LayoutRules.Defragment;
import org.cffs.model.posix.LayoutRules.Place;
import org.cffs.model.posix.LayoutRules.SetKey;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each kind of move really moves something, and a power cut in the middle of it loses nothing. */
class MoveCrashTest {
  private static final int FILES = 12;
  private static final int CUTS_BETWEEN_FLUSHES = 8;

  private final CrashRecovery recovery = new CrashRecovery(20);

  @Test
  void defragmentingATree() {
    check("d/3", run -> run.must(new Defragment(FileSystem.ROOT, Long.MAX_VALUE)));
  }

  @Test
  void defragmentingALargeFile() {
    check("large", run -> run.must(new Defragment(run.oracle().inode("large"), Long.MAX_VALUE)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"d/3", "large", "d"})
  void placing(String path) {
    check(
        path,
        run -> {
          long inode = run.oracle().inode(path);
          long group = ranges(run, path).get(0).offsetBytes() / (16 << 20);
          run.must(new Place(inode, new Placement(group == 2 ? 1 : 2, true), false));
        });
  }

  @Test
  void regroupingByAKey() {
    check(
        "d/3",
        run -> {
          run.must(new SetKey(run.oracle().inode("d/3"), "together"));
          run.must(new SetKey(run.oracle().inode("e/3"), "together"));
          run.must(new Defragment(FileSystem.ROOT, Long.MAX_VALUE));
        });
  }

  @Test
  void tidyingAfterWrites() {
    check(
        "d/3",
        run -> {
          for (int i = 0; i < FILES; i += 2) {
            run.must(new Write(Caller.ROOT, run.oracle().inode("d/" + i), 0, 100, i));
          }
        });
  }

  @Test
  void gatheringALargeFileDuringWriteBack() {
    check(
        "large",
        run -> {
          run.makeFile("earns the allowance", 256 << 10);
          long size = run.oracle().sizeBytes("large");
          run.must(new Write(Caller.ROOT, run.oracle().inode("large"), size, 4096, 1));
        });
  }

  @Test
  void tidyingAfterRenames() {
    check(
        "d/3",
        run -> {
          for (int i = 0; i < FILES; i++) {
            run.must(ByPath.rename(run.oracle(), "e/" + i, "d/e" + i, FileSystem.Rename.REPLACE));
          }
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"d", "large"})
  void tidyingDirectoriesAndMiddleSizedFiles(String path) {
    check(
        path,
        run -> {
          run.must(ByPath.rename(run.oracle(), "large", "d/large", FileSystem.Rename.REPLACE));
          run.must(ByPath.unlink(run.oracle(), "d/0"));
          run.sync();
          run.must(ByPath.rename(run.oracle(), "d/large", "large", FileSystem.Rename.REPLACE));
        });
  }

  @Test
  void followingAReaderWhenGroupingByTime() {
    check(
        "d/3",
        run -> {
          run.unmount();
          run.mount(new MountSettings(16, AccessTimes.STRICT, Grouping.TIME, true, false));
          run.must(new Read(run.oracle().inode("d/3"), 0, 100, false));
          run.unmount();
          run.mount(MountSettings.PLAIN);
        });
  }

  @Test
  void outgrowingAGroup() {
    check("d/3", run -> run.must(new Truncate(Caller.ROOT, run.oracle().inode("d/3"), 1 << 20)));
  }

  @Test
  void returningHomeAfterARewriteOnAFullDisk() {
    CheckedRun.of(
        "returning home",
        TestGeometry.SMALLEST.format(),
        MountSettings.PLAIN,
        run -> {
          long file = run.makeFile("small", 30_000);
          long ballast = run.makeFile("ballast", 0);
          run.sync();
          long bytes = run.fs().volume().freeBytes() - (128 << 10);
          run.must(new Allocate(Caller.ROOT, ballast, FileSystem.Allocation.ALLOCATE, 0, bytes));
          run.sync();
          List<Range> home = ranges(run, "small");
          Recording recording = run.record();
          for (int round = 0; round < 3; round++) {
            run.must(new Write(Caller.ROOT, file, 1000, 20_000, round));
            run.sync();
            assertThat(ranges(run, "small")).isEqualTo(home);
            run.sync();
          }
          run.finish();
          recording.checkCuts(recovery, 1, CUTS_BETWEEN_FLUSHES);
        });
  }

  /** After the move, new files take the space that it has freed. */
  private void check(String moved, Consumer<CheckedRun> move) {
    CheckedRun.of(
        "moving " + moved,
        TestGeometry.THREE_GROUPS.format(),
        MountSettings.PLAIN.withoutDefragmenting(),
        run -> {
          scatter(run);
          run.finish();
          run.mount(MountSettings.PLAIN);
          run.oracle().verify();
          List<Range> before = ranges(run, moved);
          Recording recording = run.record();
          move.accept(run);
          run.sync();
          assertThat(ranges(run, moved))
              .as("where it lies")
              .doesNotContain(before.get(before.size() / 2));
          for (int i = 0; i < 4; i++) {
            run.makeFile((i % 2 == 0 ? "d/new" : "e/new") + i, 3000 << (2 * i));
          }
          run.finish();
          recording.checkCuts(recovery, 1, CUTS_BETWEEN_FLUSHES);
        });
  }

  private static List<Range> ranges(CheckedRun run, String path) {
    return run.fs().layout().where(run.oracle().inode(path)).ranges();
  }

  private static void scatter(CheckedRun run) {
    run.makeDirectory("d");
    run.makeDirectory("e");
    long large = run.makeFile("large", 68 << 10);
    long rival = run.makeFile("rival", 68 << 10);
    for (int i = 0; i < FILES; i++) {
      run.makeFile("d/" + i, 3000);
      run.makeFile("e/" + i, 3000);
      run.sync();
      run.makeFile("d/gap" + i, 60_000);
      for (long file : List.of(large, rival)) {
        run.must(new Write(Caller.ROOT, file, (68 + 4 * (FILES - 1 - i)) << 10, 4096, i));
        run.sync();
      }
    }
    for (int i = 0; i < FILES; i++) {
      run.must(ByPath.unlink(run.oracle(), "d/gap" + i));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {21, 128, 200, 1000})
  void growingLeavesTheOldSizeOrTheNew(int mebibytes) {
    CheckedRun.of(
        "growing to " + mebibytes + " MiB",
        TestGeometry.NO_EMBEDDING.format(),
        MountSettings.PLAIN,
        run -> {
          run.makeFile("small", 3000);
          run.makeFile("large", 200_000);
          long oldBytes = run.fs().volume().sizeBytes();
          Recording recording = run.record();
          run.unmount();
          long newBytes = Cffs.grow(run.device(), (long) mebibytes << 20).sizeBytes();
          recording.checkCuts(recovery, 1, CUTS_BETWEEN_FLUSHES);
          List<Long> sizes = new ArrayList<>();
          new PowerCuts(2, 2)
              .forEach(
                  recording.start(),
                  run.device().log(),
                  cut -> sizes.add(sizeThenGrowAgain(cut.image().device(), newBytes)));
          assertThat(sizes).containsOnly(oldBytes, newBytes).endsWith(newBytes);
        });
  }

  private static long sizeThenGrowAgain(MemoryDevice device, long newBytes) {
    long found;
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options().readOnly(true))) {
      found = fs.volume().sizeBytes();
    }
    assertThat(Cffs.grow(device, newBytes).sizeBytes()).isEqualTo(newBytes);
    Checker.assertClean(device);
    return found;
  }
}
