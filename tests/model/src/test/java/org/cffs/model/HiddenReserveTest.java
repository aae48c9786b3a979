package org.cffs.model;

import static org.cffs.api.Caller.ROOT;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.model.posix.AttributeRules.Chown;
import org.cffs.model.posix.AttributeRules.RemoveAttribute;
import org.cffs.model.posix.AttributeRules.SetAttribute;
import org.cffs.model.posix.DataRules.Allocate;
import org.cffs.model.posix.DataRules.Read;
import org.cffs.model.posix.DataRules.Write;
import org.cffs.model.posix.NameRules.Retain;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Whatever has been done to a full disk, its files can still be rewritten and deleted. */
class HiddenReserveTest {
  private static final int FILES = 300;
  private static final int ATTRIBUTES = 9;
  private static final int SMALL_BYTES = 64 << 10;

  @Test
  void afterSharedAttributesHaveComeApart() {
    afterFilling(
        run -> {
          for (int i = 0; i < FILES; i++) {
            long inode = run.makeFile("d/" + i, 0);
            for (int bit = 0; bit < ATTRIBUTES; bit++) {
              run.must(new SetAttribute(ROOT, inode, "user." + bit, "v", Attributes.Mode.SET));
            }
          }
        },
        run -> {
          for (int i = 0; i < FILES; i++) {
            for (int bit = 0; bit < ATTRIBUTES; bit++) {
              if ((i >> bit & 1) != 0) {
                run.call(new RemoveAttribute(run.oracle().inode("d/" + i), "user." + bit));
              }
            }
          }
        });
  }

  @Test
  void afterFilesHaveGoneToManyOwners() {
    afterFilling(
        run -> makeFiles(run, FILES),
        run -> {
          for (int i = 0; i < FILES; i++) {
            run.call(new Chown(ROOT, run.oracle().inode("d/" + i), 100 * i, 0));
          }
        });
  }

  @Test
  void afterManyOpenFilesHaveBeenDeleted() {
    afterFilling(
        run -> makeFiles(run, 2600),
        run -> {
          for (int i = 0; i < 2600; i += 10) {
            run.must(new Retain(run.oracle().inode("d/" + i), false));
            run.must(ByPath.unlink(run.oracle(), "d/" + i));
            run.sync();
          }
        });
  }

  @Test
  void afterPreallocatedSpaceHasBeenWrittenInPieces() {
    int bytes = 12 << 20;
    afterFilling(
        run -> run.must(new Allocate(ROOT, run.makeFile("d/0", 0), Allocation.ALLOCATE, 0, bytes)),
        run -> {
          for (int at = bytes - 4096; at > 0; at -= 8192) {
            run.must(new Write(ROOT, run.oracle().inode("d/0"), at, 1, at));
          }
        });
  }

  /** There are many more of them than the hidden reserve could record. */
  @Test
  void openDeletedFilesKeepTheirContentAndSurvivePowerCuts() {
    List<Long> open = new ArrayList<>();
    afterFilling(
        run -> {
          for (int i = 0; i < 4000; i++) {
            boolean held = i % 20 == 0;
            long inode = run.makeFile("d/" + i, !held ? 0 : i % 1000 == 0 ? 100_000 : i % 3 * 700);
            if (held) {
              open.add(inode);
            }
            if (i % 100 == 0) {
              run.must(new SetAttribute(ROOT, inode, "user.n", "v" + i % 300, Attributes.Mode.SET));
            }
          }
        },
        run -> {
          for (int i = 0; i < 4000; i += 20) {
            run.must(new Retain(run.oracle().inode("d/" + i), false));
            run.must(ByPath.unlink(run.oracle(), "d/" + i));
          }
          run.sync();
          // New files must get neither the numbers nor the space of the open ones.
          for (int i = 0; i < 100; i++) {
            if (run.call(ByPath.create(run.oracle(), "d/new" + i, FileType.REGULAR)).isEmpty()) {
              run.call(new Write(ROOT, run.oracle().inode("d/new" + i), 0, 500, i));
            }
          }
          for (long inode : open) {
            run.must(new Read(inode, 0, 128 << 10, false));
          }
          Recording recording = run.record();
          for (long inode : List.of(open.get(50), open.get(1))) {
            run.must(new Write(ROOT, inode, 10, 600, inode));
            run.sync();
            run.must(new Read(inode, 0, 128 << 10, false));
          }
          recording.checkCuts(new CrashRecovery(1000), 1, 1);
        });
  }

  @ParameterizedTest
  @EnumSource(names = {"ALLOCATE", "ALLOCATE_KEEP_SIZE"})
  void preallocatedFilesCanBeWrittenInAnyOrder(Allocation mode) {
    int blocks = 8;
    List<Write> writes = new ArrayList<>();
    afterFilling(
        run -> {
          for (int i = 0; i < FILES; i++) {
            long inode = run.makeFile("d/" + i, 0);
            run.must(new Allocate(ROOT, inode, Allocation.ALLOCATE_KEEP_SIZE, 0, blocks * 4096));
            run.must(new Allocate(ROOT, inode, mode, 0, blocks * 4096));
            for (int block = 1; block < blocks; block += 2) {
              writes.add(new Write(ROOT, inode, block * 4096L + 7, 100, block));
            }
          }
        },
        run -> {
          Collections.shuffle(writes, new Random(1));
          writes.subList(3, writes.size()).forEach(run::must);
          Recording recording = run.record();
          writes.subList(0, 3).forEach(run::must);
          run.sync();
          recording.checkCuts(new CrashRecovery(1000), 1, 1);
        });
  }

  /** On a full disk a rewritten file moves twice: to the reserve, and back after the commit. */
  @Test
  void aRewriteSurvivesPowerCuts() {
    afterFilling(
        run -> {},
        run -> {
          Recording recording = run.record();
          run.must(new Write(ROOT, run.oracle().inode("small"), 100, 5000, 2));
          run.sync();
          run.sync();
          recording.checkCuts(new CrashRecovery(1000), 1, 2);
        });
  }

  private static void makeFiles(CheckedRun run, int count) {
    for (int i = 0; i < count; i++) {
      run.makeFile("d/" + i, 0);
    }
  }

  private static void afterFilling(Consumer<CheckedRun> before, Consumer<CheckedRun> whenFull) {
    CheckedRun.of(
        "a full disk",
        TestGeometry.SMALLEST.format(),
        MountSettings.PLAIN,
        run -> {
          run.makeDirectory("d");
          long small = run.makeFile("small", SMALL_BYTES);
          long filler = run.makeFile("filler", 0);
          before.accept(run);
          while (!run.oracle().refusals().containsKey(Errno.ENOSPC)) {
            long size = run.oracle().sizeBytes("filler");
            run.call(new Write(ROOT, filler, size, 128 << 10, size));
          }
          whenFull.accept(run);
          run.must(new Write(Caller.OWNER, small, 0, SMALL_BYTES, 1));
          run.must(ByPath.unlink(run.oracle(), "filler"));
          run.finish();
        });
  }
}
