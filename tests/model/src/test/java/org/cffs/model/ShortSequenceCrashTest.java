package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.Caller.ROOT;
import static org.cffs.api.FileSystem.Rename.EXCHANGE;
import static org.cffs.api.FileSystem.Rename.REPLACE;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import org.cffs.api.Attributes;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.model.posix.AttributeRules.SetAttribute;
import org.cffs.model.posix.Call;
import org.cffs.model.posix.DataRules.Allocate;
import org.cffs.model.posix.DataRules.Truncate;
import org.cffs.model.posix.DataRules.Write;
import org.cffs.model.posix.Oracle;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;

/** Every sequence of up to three operations, with every choice of syncs, survives power cuts. */
class ShortSequenceCrashTest {
  private static final int LONGEST = 3;
  private static final int CUTS_BETWEEN_FLUSHES = 6;
  private static final int LARGE_BYTES = 70_000;

  /** At the start {@code a} is small, {@code b} large, {@code d/a} immediate, {@code e} empty. */
  private static final List<Function<Oracle, Call>> OPERATIONS =
      List.of(
          o -> ByPath.create(o, "c", FileType.REGULAR),
          o -> ByPath.create(o, "e/a", FileType.REGULAR),
          o -> new Write(ROOT, o.inode("c"), 0, 5000, 1),
          o -> new Write(ROOT, o.inode("d/a"), 0, 2000, 2),
          o -> new Write(ROOT, o.inode("a"), o.sizeBytes("a"), 64 << 10, 3),
          o -> new Write(ROOT, o.inode("b"), o.sizeBytes("b"), 5000, 4),
          o -> new Write(ROOT, o.inode("a"), 700, 1000, 5),
          o -> new Write(ROOT, o.inode("b"), 66_000, 3000, 6),
          o -> new Truncate(ROOT, o.inode("a"), 10),
          o -> new Truncate(ROOT, o.inode("b"), 66_500),
          o -> ByPath.link(o, "a", "c"),
          o -> ByPath.link(o, "a", "e/a"),
          o -> ByPath.unlink(o, "a"),
          o -> ByPath.unlink(o, "b"),
          o -> ByPath.rename(o, "a", "d/a", REPLACE),
          o -> ByPath.rename(o, "c", "b", REPLACE),
          o -> ByPath.rename(o, "d", "e", REPLACE),
          o -> ByPath.rename(o, "b", "d/a", EXCHANGE),
          o -> ByPath.create(o, "c", FileType.DIRECTORY),
          o -> ByPath.rmdir(o, "e"),
          o -> new SetAttribute(ROOT, o.inode("a"), "user.a", "value", Attributes.Mode.SET),
          o -> new Allocate(ROOT, o.inode("a"), Allocation.ALLOCATE, 0, 20_000),
          o -> new Allocate(ROOT, o.inode("b"), Allocation.PUNCH, 1000, 10_000));

  private final CrashRecovery recovery = new CrashRecovery(50);
  private final SparseImage start = populate();
  private final Random sampler = new Random(4);
  private int runs;

  private static SparseImage populate() {
    MemoryDevice device = TestGeometry.SMALLEST.format();
    CheckedRun.of(
        "the starting state",
        device,
        MountSettings.PLAIN,
        run -> {
          run.makeFile("a", 3000);
          run.makeFile("b", LARGE_BYTES);
          run.makeDirectory("d");
          run.makeFile("d/a", 20);
          run.makeDirectory("e");
          run.finish();
        });
    return device.snapshot();
  }

  @Test
  void everyCrashLeavesAnAllowedState() {
    extend(List.of());
    System.out.println("short sequences: " + runs + " runs, " + recovery);
    assertThat(recovery.distinctStates()).isGreaterThan(Effort.ALL_SEQUENCES ? 100_000 : 1000);
  }

  private void extend(List<Integer> prefix) {
    for (int operation = 0; operation < OPERATIONS.size(); operation++) {
      List<Integer> sequence = new ArrayList<>(prefix);
      sequence.add(operation);
      boolean chosen = Effort.ALL_SEQUENCES || prefix.isEmpty() || sampler.nextInt(8) == 0;
      if (chosen && checkWithEachChoiceOfSyncs(sequence) && sequence.size() < LONGEST) {
        extend(sequence);
      }
      if (prefix.isEmpty() && Effort.ALL_SEQUENCES) {
        System.out.println((operation + 1) + " of " + OPERATIONS.size() + " done: " + recovery);
      }
    }
  }

  /** False if the last operation fails, which changes nothing and so repeats a shorter sequence. */
  private boolean checkWithEachChoiceOfSyncs(List<Integer> sequence) {
    int before = runs;
    int last = 1 << (sequence.size() - 1);
    for (int choice = 0; choice < last && runs == before + choice; choice++) {
      int syncs = choice | last;
      String name = "operations " + sequence + " with the syncs " + Integer.toBinaryString(syncs);
      CheckedRun.of(
          name, start.copy().device(), MountSettings.PLAIN, r -> check(r, sequence, syncs));
    }
    return runs > before;
  }

  /** The last sync is always made: the cuts before and within it cover leaving it out. */
  private void check(CheckedRun run, List<Integer> sequence, int syncs) {
    Recording recording = run.record();
    for (int i = 0; i < sequence.size(); i++) {
      if (run.call(OPERATIONS.get(sequence.get(i)).apply(run.oracle())).isPresent()) {
        return;
      }
      if ((syncs >> i & 1) != 0) {
        run.sync();
      }
    }
    runs++;
    recording.checkCuts(recovery, sequence.get(0), CUTS_BETWEEN_FLUSHES);
  }
}
