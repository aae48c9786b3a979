package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.cffs.api.Quotas.Kind;
import org.cffs.fsck.problem.Finding;
import org.cffs.fsck.problem.Problem;
import org.cffs.fsck.problem.Problem.Consent;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ProblemTest {
  @ParameterizedTest
  @EnumSource
  void soundImagesHaveNoFindingsEvenAfterACrash(Sample sample) throws IOException {
    SparseImage crashed = sample.crashed();

    assertThat(Fsck.check(sample.clean().device())).isEmpty();
    assertThat(Fsck.check(crashed.device())).isEmpty();
    assertThat(crashed.isUntouchedCopyOf(sample.crashed())).isTrue();

    assertThat(Fsck.repair(crashed.device())).isEmpty();
    assertThat(Surgeon.of(crashed).superblock.state()).isZero();
    assertThat(PathView.list(crashed)).isEqualTo(PathView.list(sample.crashed()));
  }

  @ParameterizedTest
  @EnumSource
  void isFoundAndRepairedWithNoOtherHarm(Problem problem) throws IOException {
    Damage damage = Damage.causing(problem);
    SparseImage damaged = damage.image();
    SparseImage disk = damaged.copy();

    assertThat(Fsck.check(disk.device())).isNotEmpty();
    assertThat(disk.isUntouchedCopyOf(damaged)).isTrue();
    List<Finding> found =
        problem == Problem.CONTENT
            ? Fsck.repairAndSalvage(disk.device())
            : Fsck.repair(disk.device());

    assertThat(found).extracting(Finding::problem).contains(problem);
    if (problem.consent() == Consent.NONE) {
      assertThat(found).allMatch(finding -> finding.problem().consent() == Consent.NONE);
    }
    assertThat(Fsck.check(disk.device())).isEmpty();
    Map<String, String> spared = Sample.USUAL.files();
    spared.keySet().removeIf(path -> damage.victims().stream().anyMatch(path::startsWith));
    assertThat(PathView.list(disk))
        .containsAllEntriesOf(spared)
        .doesNotContainValue(PathView.UNREADABLE);

    PathView.use(
        disk,
        tree -> {
          if (problem != Problem.QUOTA_TABLE) {
            assertThat(tree.fs().quotas().get(Kind.USER, 1000).limits()).isEqualTo(Sample.LIMITS);
          }
          tree.unlink(problem == Problem.NO_ROOM ? "/full" : "/small");
          tree.put("/wide/new", 100);
        });
    assertThat(Fsck.check(disk.device())).isEmpty();
  }
}
