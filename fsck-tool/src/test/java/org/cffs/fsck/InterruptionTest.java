package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Superblock;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class InterruptionTest {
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

  private static void repairWithPowerCuts(SparseImage damaged) throws IOException {
    MemoryDevice whole = damaged.device();
    SparseImage start = whole.record();
    Fsck.repair(whole);
    Map<String, String> expected = PathView.list(damaged);
    List<DeviceRequest> log = whole.log();
    assertThat(log).filteredOn(DeviceRequest.FLUSH::equals).hasSizeGreaterThan(4);

    new PowerCuts(1, 2)
        .forEach(
            start,
            log,
            cut -> {
              boolean midway =
                  cut.position() > log.indexOf(DeviceRequest.FLUSH)
                      && cut.position() < log.lastIndexOf(DeviceRequest.FLUSH);
              assertThatCode(() -> repairAgain(cut.image(), midway))
                  .as(cut.description())
                  .doesNotThrowAnyException();
              assertThat(PathView.list(cut.image())).as(cut.description()).isEqualTo(expected);
            });
  }

  private static void repairAgain(SparseImage state, boolean midway) throws IOException {
    if (midway) {
      assertThat(Superblock.read(state.device(), 0).state() & Superblock.ERRORS).isNotZero();
    }
    Fsck.repair(state.device());
    assertThat(Fsck.check(state.device())).isEmpty();
  }

  @Test
  void aBlockThatCannotBeReadStopsTheRepairBeforeItWrites() {
    SparseImage image = Sample.USUAL.clean();
    long bad = Surgeon.of(image).entry("/a/b").block().address();
    MemoryDevice device = image.device();
    device.gate(MemoryDevice.Gate.unreadable(bad));

    assertThatThrownBy(() -> Fsck.repair(device))
        .isInstanceOf(UncheckedIOException.class)
        .hasMessageContaining("cannot read byte " + bad);
    assertThat(image.isUntouchedCopyOf(Sample.USUAL.clean())).isTrue();
  }
}
