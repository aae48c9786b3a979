package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import java.util.List;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What can be mounted, and through what. */
class SourcesTest extends MountCommandTest {
  @Test
  void oddNamesWorkByRelativePathsInAnEmptyEnvironment() {
    String out =
        shell(
                """
                image=$'my disk,ro \\303\\251.img' directory=$'mount, \\303\\274'
                mkdir "$directory"
                mkfs.cffs -q "$image" 16M
                env -i "$(command -v cffs-mount)" "$image" "$directory" -o noexec
                echo writable > "$directory/f"
                device=$(findmnt -no SOURCE "$directory")
                [[ $(< "/sys/block/${device#/dev/}/loop/backing_file") == "$PWD/$image" ]]
                findmnt -no VFS-OPTIONS "$directory"
                cffs-mount -u "$directory/"
                """)
            .ok();
    assertThat(out).isEqualTo("rw,nosuid,nodev,noexec,relatime\n");
  }

  @Test
  void aLargerDeviceWithLargeSectorsIsMountedItselfAndFreedAfterSigkill() {
    String out =
        shell(
                """
                truncate -s 64M disk.img
                device=$(losetup -f --show -b 4096 disk.img)
                trap 'losetup -d $device' EXIT
                mkfs.cffs -q "$device" 32M
                mkdir other
                cffs-mount -f "$device" other & daemon=$!
                until mountpoint -q other; do kill -0 $daemon; sleep 0.05; done
                [[ $(findmnt -no SOURCE other) == "$device" ]]
                echo synced > other/f
                sync other/f
                kill -KILL $daemon
                wait $daemon || true
                cffs-mount "$device" mnt
                findmnt -no FSTYPE mnt
                cat mnt/f
                umount mnt
                fsck.cffs -fn "$device" > /dev/null
                """)
            .ok();
    assertThat(out).isEqualTo("fuseblk.cffs\nsynced\n");
  }

  @Test
  void twoPartitionsOfOneImageAreMountedAtOnce() {
    String out =
        shell(
                """
                mkdir second
                truncate -s 40M disk.img
                mkfs.cffs -q --offset 1M disk.img 16M
                mkfs.cffs -q --offset 20M disk.img 16M
                cffs-mount -o offset=1M disk.img mnt
                cffs-mount -o offset=20971520 disk.img second
                touch mnt/one second/two
                umount mnt second
                cffs-mount -o offset=20M disk.img mnt
                ls mnt
                umount mnt
                """)
            .ok();
    assertThat(out).isEqualTo("two\n");
  }

  /** libfuse's mount has no loop device, so its source is the whole image. */
  @ParameterizedTest
  @ValueSource(strings = {"kernel", "libfuse"})
  void aProbeThroughAMountStartsWhereTheFileSystemDoes(String transport) {
    String json =
        shell(
                """
                mkfs.cffs -q --offset 8M disk.img 16M
                cffs-mount -o "offset=8M,transport=$1" disk.img mnt
                cffs probe --json --duration 0.1s mnt
                cffs-mount -u mnt
                """,
                transport)
            .ok();
    assertThat(JsonParser.parseString(json).getAsJsonObject().get("sizeBytes").getAsLong())
        .isEqualTo(16 << 20);
  }

  @Test
  void fstrimGivesFreedSpaceBackToTheHost() {
    Machine.requirePrograms("fstrim");
    Mount mount = format("64M").mount();
    String kibibytes =
        shell(
                """
                dd if=/dev/urandom of="$1/big" bs=1M count=30 conv=fsync status=none
                du -k disk.img | cut -f1
                rm "$1/big"
                sync "$1"
                fstrim "$1"
                du -k disk.img | cut -f1
                """,
                mount.root())
            .ok();
    List<Integer> sizes = kibibytes.lines().map(Integer::valueOf).toList();
    assertThat(sizes.get(0) - sizes.get(1)).isGreaterThan(29 << 10);
  }
}
