package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.cffs.mount.harness.OrdinaryUser;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Formatting, mounting through fusermount, and checking, all without root. */
class OrdinaryUserTest extends LoadTest {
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

    Path top = workspace.directory();
    String output = OrdinaryUser.shell(top, AS_THE_USER, transport).ok();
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
