package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Mount;
import org.junit.jupiter.api.Test;

/** What mount(8) does for ext4, it does for C-FFS. */
class MountHelperTest extends MountCommandTest {
  /** mount(8) looks for its helpers only in /sbin, so the namespace gets its own. */
  private static final String WITH_HELPERS =
      """
      mkdir sbin other
      for type in cffs fuse.cffs fuseblk.cffs; do ln -s "$(command -v cffs-mount)" sbin/mount.$type; done
      mount --bind sbin /sbin/
      trap 'umount -q mnt other || true' EXIT
      """;

  @Test
  void remountingLeavesTheImageCleanAndLetsItBeWrittenAgain() {
    Image image = format("16M");
    String script =
        """
        mount -t cffs -r -o commit=1h disk.img mnt
        findmnt -no VFS-OPTIONS mnt
        mount -o remount,rw,noatime,nosuid mnt
        findmnt -no VFS-OPTIONS mnt
        exec 3> mnt/f; echo kept >&3
        (! mount -o remount,ro mnt 2>&1) | grep -o 'it is busy'
        exec 3>&-
        mount -o remount,ro mnt
        cffs cat disk.img f
        od -An -tu1 -j28 -N1 disk.img | tr -d ' '
        clean=$(cksum < disk.img)
        cffs-mount -u disk.img
        [[ $clean == $(cksum < disk.img) ]]
        """;
    assertThat(isolated(WITH_HELPERS + script).ok())
        .isEqualTo("ro,relatime\nrw,nosuid,noatime\nit is busy\nkept\n0\n");
    image.assertClean();
  }

  @Test
  void aSecondMountIsASecondViewThatOutlivesTheFirst() {
    Image image = format("16M");
    String script =
        """
        mount -t cffs disk.img mnt
        mount -t cffs -o noexec disk.img other
        (! cffs-mount "$(findmnt -no SOURCE mnt)" other 2>&1) | grep -o 'already mounted'
        echo shared > mnt/f
        umount mnt
        cat other/f
        findmnt -no VFS-OPTIONS other
        umount other
        """;
    assertThat(isolated(WITH_HELPERS + script).ok())
        .isEqualTo("already mounted\nshared\nrw,noexec,relatime\n");
    image.assertClean();
  }

  @Test
  void norecoveryLeavesACrashedImageAsItIs() {
    Mount mount = format("16M").mount();
    mount.shell("echo synced > f; sync f").ok();
    mount.kill();
    String crashed = shell("cksum disk.img").ok();
    assertRefused(cffsMount("-o norecovery disk.img mnt"), 32, "needs recovery");
    assertThat(shell("cffs-mount -r -o norecovery disk.img mnt; cat mnt/f; umount mnt").ok())
        .isEqualTo("synced\n");
    assertThat(shell("cksum disk.img").ok()).isEqualTo(crashed);
  }

  @Test
  void errorsPanicEndsTheDaemonWhenTheDiskFails() {
    shell("mkdir host; mount -t tmpfs -o size=8M none host; mkfs.cffs -q host/disk.img 64M").ok();
    Mount mount = workspace.image(workspace.root().resolve("host/disk.img")).mount("errors=panic");
    assertThat(mount.shell("head -c 12M /dev/urandom > big; sync big").run().exit()).isNotZero();
    assertThat(mount.daemon().await().exit()).isEqualTo(32);
    assertThat(shell("stat -f \"$1\"", mount.root()).run().err()).contains("not connected");
  }
}
