package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.api.Volume;
import org.cffs.model.posix.DataRules.Allocate;
import org.cffs.model.posix.DataRules.Truncate;
import org.cffs.model.posix.DataRules.Write;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A full disk refuses new data, loses none, and always allows rewriting and deleting. */
class SpaceTest {
  @ParameterizedTest
  @EnumSource(names = {"SMALLEST", "NO_FEATURES"})
  void fillingAndEmptyingLeaksNothing(TestGeometry geometry) {
    CheckedRun.of(
        geometry.toString(),
        geometry.format(),
        MountSettings.PLAIN,
        run -> {
          long emptyBytes = run.fs().volume().freeBytes();
          for (int largestBytes : List.of(128 << 10, 60_000, 20_000, 128 << 10)) {
            List<String> paths = fill(run, largestBytes, new Random(largestBytes));
            rewrite(run, paths.subList(Math.max(0, paths.size() - 40), paths.size()));
            run.finish();
            run.mount(MountSettings.PLAIN.withTinyCache());
            paths.forEach(path -> run.must(ByPath.unlink(run.oracle(), path)));
            run.must(ByPath.rmdir(run.oracle(), "d"));
            run.sync();
            assertThat(run.fs().volume().freeBytes()).isEqualTo(emptyBytes);
          }
          run.finish();
        });
  }

  /** Every other file is deleted, so that what is free lies in the smallest pieces. */
  @ParameterizedTest
  @EnumSource(names = {"SMALLEST", "NO_FRAGMENTS"})
  void splinteredFreeSpaceTakesWhatItAccepts(TestGeometry geometry) {
    CheckedRun.of(
        geometry.toString(),
        geometry.format(),
        MountSettings.PLAIN,
        run -> {
          List<String> paths = fill(run, 5000, new Random(1));
          run.sync();
          for (int i = 0; i < paths.size(); i += 2) {
            run.must(ByPath.unlink(run.oracle(), paths.get(i)));
          }
          run.makeDirectory("e");
          List<String> later = new ArrayList<>();
          while (add(run, "e/" + later.size(), 30_000 + later.size() % 4 * 20_000, later)) {
            run.sync();
          }
          rewrite(run, later);
          run.finish();
        });
  }

  @Test
  void smallFilesFitBetweenOthersWhenNoBlockIsFree() {
    CheckedRun.of(
        "holes",
        TestGeometry.SMALLEST.format(),
        MountSettings.PLAIN,
        run -> {
          List<String> paths = new ArrayList<>();
          for (int i = 0; i < 40; i++) {
            run.makeDirectory("d" + i);
          }
          while (add(run, "d" + paths.size() / 200 + "/" + paths.size(), 2048, paths)) {
            assertThat(paths).hasSizeLessThan(10_000);
          }
          for (int i = 0; i < paths.size(); i += 2) {
            run.must(ByPath.unlink(run.oracle(), paths.get(i)));
          }
          List<String> later = new ArrayList<>();
          for (int i = 0; i < paths.size() / 8; i++) {
            assertThat(add(run, paths.get(2 * i), i % 2 == 0 ? 5000 : 100, later)).isTrue();
          }
          // Each rewrite borrows whole blocks, which must all come back.
          for (String path : later) {
            run.must(new Write(Caller.ROOT, run.oracle().inode(path), 0, 100, 1));
          }
          run.finish();
        });
  }

  private static List<String> fill(CheckedRun run, int largestBytes, Random random) {
    run.makeDirectory("d");
    List<String> paths = new ArrayList<>();
    for (int bytes = largestBytes; bytes > 100; ) {
      if (!add(run, "d/" + paths.size(), 1 + random.nextInt(bytes), paths)) {
        bytes /= 4;
      }
    }
    assertThat(run.oracle().refusals()).containsKey(Errno.ENOSPC);
    Volume volume = run.fs().volume();
    assertThat(volume.freeBytes())
        .as("what could not be filled")
        .isLessThan(4L * volume.blockBytes());
    return paths;
  }

  private static boolean add(CheckedRun run, String path, int bytes, List<String> paths) {
    if (run.call(ByPath.create(run.oracle(), path, FileType.REGULAR)).isPresent()) {
      return false;
    }
    paths.add(path);
    Optional<Errno> errno =
        run.call(new Write(Caller.ROOT, run.oracle().inode(path), 0, bytes, bytes));
    return errno.isEmpty();
  }

  private static void rewrite(CheckedRun run, List<String> paths) {
    for (int i = 0; i < paths.size(); i++) {
      long inode = run.oracle().inode(paths.get(i));
      int size = (int) run.oracle().sizeBytes(paths.get(i));
      if (size > 0) {
        run.must(new Write(Caller.OWNER, inode, 0, size, i));
      }
      if (i > paths.size() - 20) {
        run.must(new Allocate(Caller.ROOT, inode, Allocation.PUNCH, size / 3, size / 3 + 1));
        run.must(new Truncate(Caller.ROOT, inode, size * 9L / 10));
      }
    }
  }
}
