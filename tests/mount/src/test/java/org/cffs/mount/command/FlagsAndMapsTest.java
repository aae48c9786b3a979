package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What chattr, filefrag and fstrim find that depends on how the volume is made or mounted. */
class FlagsAndMapsTest {
  private final Workspace workspace = new Workspace();

  @BeforeEach
  void requireTools() {
    Machine.requireRoot();
    Machine.requireFuse();
    Machine.requirePrograms("chattr", "filefrag", "fstrim");
  }

  @AfterEach
  void cleanUp() {
    workspace.close();
  }

  @Test
  void onceAVolumeHasProtectedFilesOpeningOneForWritingIsRefused() {
    Mount mount = workspace.format("16M").mount();
    mount.shell("echo x | tee i > a; chattr +i i; chattr +a a").ok();
    mount.remountAndCheck();

    String script =
        """
        for open in '3<> i' '3>> i' '3<> a' '3>> a' '3< i' '3> new'; do
          (eval "exec $open") 2> /dev/null && echo "$open"
        done
        """;
    assertThat(mount.shell(script).ok()).isEqualTo("3>> a\n3< i\n3> new\n");
    assertThat(mount.shell("chattr +S new").run().err()).contains("not supported");
  }

  @Test
  void filefragFindsEachFilesBytesOnTheDevice() {
    Image image = workspace.format("64M");
    String script =
        """
        echo tiny > tiny; head -c 700 /dev/urandom > small; head -c 300K /dev/urandom > large
        fallocate -l 1M reserved
        cp large sparse; dd if=large of=sparse bs=1M seek=5 conv=notrunc status=none
        filefrag tiny small large reserved
        filefrag -e -b4096 sparse | tr -s ' .:' ' ' | while read -r n from _ at _ length _; do
          [[ $n == [0-9]* ]] || continue
          cmp -n $((length * 4096)) -i $((from * 4096)):$((at * 4096)) sparse "$1"
          echo "$length blocks from $from"
        done
        """;
    assertThat(image.mount().shell(script, image.path()).ok().lines())
        .containsExactly(
            "tiny: 1 extent found",
            "small: 1 extent found",
            "large: 1 extent found",
            "reserved: 1 extent found",
            "75 blocks from 0",
            "75 blocks from 1280");
  }

  /** swapon refuses a file with a hole. Otherwise the kernel would write to the device directly. */
  @Test
  void aSwapAreaShowsAHole() {
    String script =
        """
        head -c 1M /dev/zero > swap; chmod 600 swap; mkswap -q swap 2> /dev/null
        filefrag -e -b4096 swap | awk '$1 == "0:" { print $2 }'
        """;
    assertThat(workspace.format("16M").mount().shell(script).ok()).isEqualTo("1..\n");
  }

  @Test
  void fstrimKeepsToItsRangeAndNeedsTheCapabilityAlone() {
    String script =
        """
        fstrim -v -o 32M -l 1M .
        fstrim -o 64M . 2>&1 || fstrim -l 100 . 2>&1 || true
        setpriv --bounding-set -sys_admin fstrim . 2>&1 || true
        unshare -Ur fstrim . 2>&1 || true
        setpriv --reuid 1001 --inh-caps +sys_admin --ambient-caps +sys_admin fstrim .
        """;
    assertThat(workspace.format("64M").mount().shell(script).ok().lines())
        .map(line -> line.replaceFirst(".*: ", ""))
        .containsExactly(
            "1 MiB (1048576 bytes) trimmed",
            "Invalid argument",
            "Invalid argument",
            "Operation not permitted",
            "Operation not permitted");
  }
}
