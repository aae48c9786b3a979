package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Formatting, mounting through fusermount, and checking, all without root. */
class OrdinaryUserTest extends LoadTest {
  /**
   * The host may keep /dev/fuse and the checkout from the user, so a private mount namespace gets a
   * device node of its own and a second view of the checkout.
   */
  private static final String IN_A_NAMESPACE =
      """
      mount -t tmpfs -o mode=755 tmpfs "$1"; cd "$1"
      mknod -m 666 fuse c 10 229; mount --bind fuse /dev/fuse
      mkdir checkout home; mount --bind "$2" checkout; chown 65534 home; cd home
      HOME=$PWD PATH=$1/checkout/scripts:$PATH \\
        setpriv --reuid=65534 --regid=65534 --clear-groups bash -euo pipefail -c "$3" bash "$4"
      """;

  private static final String AS_THE_USER =
      """
      image='my disk,ro.img'; mkfs.cffs -q "$image" 32M; mkdir mnt
      trap 'fusermount3 -quz mnt || :' EXIT
      cffs-mount -o "transport=$1" "$image" mnt
      findmnt -no FSTYPE mnt; findmnt -no OPTIONS mnt | grep -o 'nosuid,nodev'
      findmnt -no SOURCE mnt
      mkdir mnt/d; echo text > mnt/d/f
      cffs quota --user 65534 --hard-space 1M mnt > /dev/null
      head -c 2M /dev/zero 2>&1 > mnt/big | grep -o 'quota exceeded' || :
      cffs-mount -u mnt
      fsck.cffs -f -n "$image" > /dev/null
      cffs-mount -o "transport=$1" "$image" mnt
      stat -c %u mnt/d/f; cat mnt/d/f
      cffs-mount -u mnt
      """;

  @ParameterizedTest
  @ValueSource(strings = {"kernel", "libfuse"})
  void aUserNeedsNoHelpFromRoot(String transport) {
    Machine.requirePrograms("fusermount3", "unshare");
    Path top = workspace.directory();
    String output =
        Command.of("unshare", "--mount", "--propagation", "private")
            .with("bash", "-euo", "pipefail", "-c", IN_A_NAMESPACE, "bash")
            .with(top, Command.checkout(), AS_THE_USER, transport)
            .ok();
    assertThat(output.lines())
        .containsExactly(
            "fuse.cffs",
            "nosuid,nodev",
            top + "/home/my disk,ro.img",
            "quota exceeded",
            "65534",
            "text");
  }
}
