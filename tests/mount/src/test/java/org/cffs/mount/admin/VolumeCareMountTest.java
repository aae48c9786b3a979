package org.cffs.mount.admin;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Result;
import org.junit.jupiter.api.Test;

class VolumeCareMountTest extends Administered {
  @Test
  void aMountIsGrownTunedAndScrubbedWhileItIsWritten() {
    Mount mount = workspace.format("32M").mount();
    String said =
        shell(
                mount,
                """
                head -c 12M /dev/urandom | tee "$scratch/old" >old
                (i=0; while [ ! -e "$scratch/stop" ]; do seq 999 >f$((i++ % 50)); done) &
                cffs resize . +1G
                cffs tune -L grown .
                cffs scrub .
                touch "$scratch/stop"; wait $!
                fallocate -l 500M large
                """)
            .ok();
    assertThat(said).contains("Grew from 32 MiB", "nothing wrong");
    mount.kill();
    mount.image().assertClean();
    mount.start();
    assertThat(shell(mount, "cmp old \"$scratch/old\"; cffs info .").ok())
        .containsPattern("(?s)grown.*Journal +33 MiB");
  }

  @Test
  void aSnapshotUnderFreezeIsCleanHoweverManyWritersWait() {
    Mount mount = workspace.format("32M").mount();
    Result frozen =
        shell(
                mount,
                """
                echo before >f; mkdir d{1..40}
                cffs freeze . -- bash -c '
                  cp "$0" "$scratch/snapshot"
                  for d in d*; do echo late >$d/f & done
                  sleep 0.5; cat f; sync f; cmp "$0" "$scratch/snapshot" && exit 7' "$1"
                """,
                mount.image().path())
            .run();
    assertThat(frozen.exit()).as(frozen.toString()).isEqualTo(7);
    assertThat(
            shell(
                    mount,
                    "ls d*/f | wc -l; cffs cat \"$scratch/snapshot\" f; od -An -j28 -N1 -tu1 \"$scratch/snapshot\"")
                .ok())
        .isEqualToIgnoringWhitespace("40 before 0");
  }

  @Test
  void itThawsWhenTheCommandCannotRunOrOutstaysItsTime() {
    Mount mount = workspace.format("32M").mount();
    String said =
        shell(
                mount,
                """
                cffs freeze . -- no-such-program || echo $?
                cffs freeze --timeout 200ms . -- touch stuck || echo $?
                cffs freeze . -- sh -c 'kill $PPID; exec sleep 30' || echo $?
                echo thawed >f; cat f
                """)
            .ok();
    assertThat(said).isEqualToIgnoringWhitespace("127 1 143 thawed");
  }
}
