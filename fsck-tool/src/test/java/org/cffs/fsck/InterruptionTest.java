package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Superblock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class InterruptionTest {
  /** At each flush, notes a state in which a random half of the unflushed sectors was lost. */
  private static final class PowerCuts extends MemoryDisk {
    final List<MemoryDisk> states = new ArrayList<>();
    private final Random random = new Random(1);
    private MemoryDisk torn;

    PowerCuts(MemoryDisk original) {
      super(original);
      torn = new MemoryDisk(original);
    }

    @Override
    public void write(long offsetBytes, byte[] from, int lengthBytes) throws IOException {
      super.write(offsetBytes, from, lengthBytes);
      for (int at = 0; at < lengthBytes; at += 512) {
        if (random.nextBoolean()) {
          torn.put(offsetBytes + at, Arrays.copyOfRange(from, at, at + 512));
        }
      }
    }

    @Override
    public void flush() {
      states.add(torn);
      torn = new MemoryDisk(this);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"ANCHOR_LOST", "DIRECTORY_BLOCK", "CROSS_LINK", "RESCUED", "NOT_EMBEDDED"})
  void aRepairThatIsCutShortEndsTheSameWhenRunAgain(Problem problem) throws IOException {
    repairWithPowerCuts(Damage.causing(problem).image());
  }

  @Test
  void soDoesTheRepairOfAJournalWithCommitsInIt() throws IOException {
    repairWithPowerCuts(
        Surgeon.operate(Sample.USUAL.crashed(), s -> s.disk.flip(s.records().get(1) + 9)));
  }

  private static void repairWithPowerCuts(MemoryDisk damaged) throws IOException {
    PowerCuts whole = new PowerCuts(damaged);
    Fsck.repair(whole);
    Map<String, String> expected = Tree.list(whole);

    assertThat(whole.states).hasSizeGreaterThan(4);
    for (MemoryDisk state : whole.states.subList(1, whole.states.size() - 1)) {
      assertThat(Superblock.read(state, 0).state() & Superblock.ERRORS).isNotZero();
      Fsck.repair(state);
      assertThat(Fsck.check(state)).isEmpty();
      assertThat(Tree.list(state)).isEqualTo(expected);
    }
  }

  @Test
  void aBlockThatCannotBeReadStopsTheRepairBeforeItWrites() {
    MemoryDisk original = Sample.USUAL.clean();
    long bad = Surgeon.of(original).entry("/a/b").block().address();
    MemoryDisk disk =
        new MemoryDisk(original) {
          @Override
          public void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException {
            if (offsetBytes <= bad && bad < offsetBytes + lengthBytes) {
              throw new IOException("input/output error");
            }
            super.read(offsetBytes, into, lengthBytes);
          }
        };

    assertThatThrownBy(() -> Fsck.repair(disk))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("cannot read byte " + bad);
    assertThat(disk.isUntouchedCopyOf(original)).isTrue();
  }
}
