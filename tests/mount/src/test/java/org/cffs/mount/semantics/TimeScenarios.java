package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.O_RDWR;
import static org.cffs.mount.semantics.LibfuseLimit.BIRTH_TIME;

import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.cffs.mount.posix.OpenFile;
import org.cffs.mount.posix.Status;

/** Which calls move which times. */
final class TimeScenarios extends Scenarios {
  /** Longer than a tick of the kernel's coarse clock. */
  private static final String TICK = "sleep 0.02; ";

  TimeScenarios(Path path) {
    super(path);
  }

  @Scenario
  void timesAreKeptExactly() {
    for (Instant time :
        List.of(
            Instant.ofEpochSecond(-1),
            Instant.EPOCH,
            Instant.ofEpochSecond(-2, 500),
            Instant.ofEpochSecond(1L << 32, 123_456_789))) {
      String name = "f" + time.getEpochSecond();
      dir.put(name, "text");
      dir.setTimes(name, time, time);
      lasting(() -> assertThat(dir.stat(name).modified()).isEqualTo(time));
      lasting(() -> assertThat(dir.stat(name).accessed()).isEqualTo(time));
    }
  }

  @Scenario
  void oneTimeCanBeSetAlone() {
    sh("touch -d @100 a m; ln -s a s; touch -a -d @200 a; touch -m -d @300 m; touch -h -d @400 s");
    prints("stat -c '%X %Y' a m s", "200 100\n100 300\n400 400");
  }

  @Scenario
  void copiesKeepTheirTimesThroughWriteBack() {
    dir.mkdir("from");
    dir.put("from/small", noise(2000));
    dir.put("from/large", noise(MIB));
    sh(
        """
        touch -d @1000000000 from/* from; mkdir cp tar
        cp -p from/* cp; tar c -C from . | tar x -C tar; rsync -a from/ rsync
        sync .
        """);
    prints("stat -c %.9Y {cp,tar,rsync}/* tar rsync | uniq", "1000000000.000000000");
    prints("rsync -ai from/ rsync", "");
  }

  @Scenario
  void readingAndWriteBackMoveNeitherMtimeNorCtime() {
    sh("mkdir d; seq 1000 > d/f; seq 100000 > d/large; ln -s f d/s");
    String look = "stat -c '%.9Y %.9Z' d d/f d/large d/s";
    prints(TICK + "cat d/* > /dev/null; sync .; " + look, sh(look));
  }

  @Scenario
  void changesOfContentMoveMtime() {
    sh("for f in write cut empty punch; do seq 5000 > $f; done; touch still; touch -d @100 *");
    sh("echo >> write; truncate -s 1 cut; : > empty; : > still; fallocate -p -l 4096 punch");
    prints("find . -type f ! -newermt 2020-01-01", "");
  }

  @Scenario
  void aMappedWriteMovesMtime() {
    sh("seq 100 > f; touch -d @100 f");
    try (OpenFile file = dir.open("f", O_RDWR)) {
      file.mapped(100, memory -> memory.putByte(0, (byte) 'x'));
      file.sync();
    }
    prints("find f -newermt 2020-01-01", "f");
  }

  @Scenario
  void changesOfMetadataMoveOnlyCtime() {
    dir.put("f", "text");
    for (String change :
        List.of(
            "chmod 600 f",
            "chown 5 f",
            "ln f g",
            "rm g",
            "mv f h; mv h f",
            "setfattr -n user.a f",
            "setfattr -x user.a f")) {
      Status before = dir.stat("f");
      sh(TICK + change);
      assertThat(dir.stat("f").changed()).as(change).isAfter(before.changed());
      assertThat(dir.stat("f").modified()).as(change).isEqualTo(before.modified());
    }
    prints("stat -c '%.9Y %.9Z' f", sh("stat -c '%.9Y %.9Z' f"));
  }

  @Scenario
  void changesOfNamesMoveTheDirectorysTimes() {
    sh("mkdir create remove from to link quiet; touch {remove,from,quiet}/f; touch -d @100 *");
    sh("touch create/f; rm remove/f; mv from/f to; ln to/f link; echo text > quiet/f");
    prints("find * -type d ! -newermt 2020-01-01", "quiet");
  }

  @Scenario(libfuse = BIRTH_TIME, linux = 606)
  void theBirthTimeNeverMoves() {
    Instant start = Instant.now().minusSeconds(1);
    dir.put("f", "text");
    Instant born = dir.stat("f").born().orElseThrow();
    assertThat(born).isBetween(start, Instant.now());
    sh(TICK + "echo more >> f; touch -d @100 f; mkdir d; mv f d");
    lasting(() -> assertThat(dir.stat("d/f").born()).contains(born));
  }
}
