package org.cffs.mount.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What mkfs.cffs does that takes root, a block device or a mount to see. */
class MkfsTest {
  private final Workspace workspace = new Workspace();

  @BeforeEach
  void requireRoot() {
    Machine.requireRoot();
  }

  @AfterEach
  void cleanUp() {
    workspace.close();
  }

  @Test
  void rsyncFindsNoDifferenceFromTheDirectoryOrFromItsPipedArchive() {
    Machine.requirePrograms("rsync", "setfacl", "setfattr", "setcap", "python3");
    shell(
        """
        mkdir -p tree/sub tree/links; cd tree
        echo x | dd of=sparse bs=1G seek=3 status=none; truncate -s 4G sparse
        echo a > a; ln a b; ln a sub/c; chown 1234:5678 a; chmod 6755 a; setcap cap_net_raw+p a
        mknod char c 300 70000; mknod block b 8 1; mkfifo fifo
        python3 -c 'import os; [os.symlink("x" * n, f"links/{n}") for n in range(1, 4096)]'
        chown -h 9:9 links/1; setfattr -hn trusted.t -v 1 links/1
        setfattr -n user.top -v 0x00ff .; setfacl -m u:7:rx,d:g:8:rwx .; chown 3:4 .; chmod 2751 .
        cd ..
        "$1" -q -d tree from-directory
        tar -C tree --format=pax --xattrs --acls -Scz . | "$1" -q -d - from-archive
        """);
    Path tree = workspace.root().resolve("tree");
    for (String name : new String[] {"from-directory", "from-archive"}) {
      Mount mount = workspace.image(workspace.root().resolve(name)).mount();
      assertThat(mount.shell("rsync -aHAXni \"$1/\" .; du -k sparse; cat b", tree).ok())
          .isEqualTo("4\tsparse\na\n");
      mount.unmount();
      mount.image().assertClean();
    }
  }

  @Test
  void whatFakerootPretendsGoesIntoTheImageAndComesOutAgain() {
    Machine.requirePrograms("fakeroot", "setfattr");
    String output =
        shell(
            """
            FAKEROOTDONTTRYCHOWN=1 fakeroot sh -ec '
              mkdir r; echo x > r/f; chown 7:8 r/f; chmod 4711 r/f; mknod r/null c 1 3
              setfattr -n trusted.t -v 1 r/f
              "$1" -q -d r image; "${1%/*}/cffs" extract image out
              stat -c "%n %A %u:%g %t:%T" out out/f out/null
              getfattr --only-values -n trusted.t out/f' sh "$1"
            stat -c ' %F %u' out/null r/f
            """);
    assertThat(output)
        .isEqualTo(
            "out drwxr-xr-x 0:0 0:0\nout/f -rws--x--x 7:8 0:0\nout/null crw-r--r-- 0:0 1:3\n1"
                + " regular empty file 0\n regular file 0\n");
  }

  @Test
  void extractAsksOnATerminalAndWarnsElsewhereWhenTheDestinationMayBeForgotten() {
    Machine.requirePrograms("script");
    String output =
        shell(
            """
            mkdir -p r/etc etc; touch r/top r/etc/fstab etc/own; "$1" -q -d r image
            export cffs=${1%/*}/cffs
            echo n | script -qec '"$cffs" extract image etc' /dev/null || echo "exit $?" etc/*
            echo y | script -qec '"$cffs" extract image etc' /dev/null; echo etc/*
            rm -r etc/top etc/etc; "$cffs" extract image etc 2>&1; echo etc/*
            "$cffs" extract image out.tar 2>&1; echo out.tar/*
            """);
    assertThat(output)
        .containsSubsequence(
            "[y/N]",
            "exit 1 etc/own\n",
            "etc/etc etc/own etc/top\n",
            "extracting the whole image into this machine's etc",
            "etc/etc etc/own etc/top\n",
            "cffs export",
            "out.tar/etc out.tar/top\n");
  }

  @Test
  void aDeviceWith4KiBSectorsLosesBtrfsAndGetsFragmentsOfThatSize() {
    Machine.requirePrograms("mkfs.btrfs");
    String output =
        shell(
            """
            truncate -s 128M disk
            device=$(losetup --find --show --sector-size 4096 disk)
            trap 'losetup -d "$device"' EXIT
            mkfs.btrfs -q "$device" > /dev/null
            "$1" -F -f 512 "$device" 2>&1 || true
            "$1" -F "$device" 1G 2>&1 || true
            wipefs -iO TYPE "$device"
            "$1" -F "$device" | grep Fragment
            echo "signatures: $(wipefs "$device")$(grep -c _BHRfS_M < <(dd if=disk bs=4k skip=16384 count=1 status=none))"
            """);
    assertThat(output)
        .containsSubsequence("sector", "only 128 MiB", "btrfs", "4 KiB", "signatures: 0\n");
    workspace.image(workspace.root().resolve("disk")).assertClean();
  }

  @Test
  void anImageThatAnotherFileSystemHasMountedIsNeverFormatted() {
    String output =
        shell(
            """
            mke2fs -qt ext4 disk 32M > /dev/null; mkdir mnt; mount -o loop,ro disk mnt; cp disk before
            "$1" -F disk 2>&1 || echo "exit $?"
            cmp disk before
            """);
    assertThat(output).isEqualTo("mkfs.cffs: disk: in use: it is mounted; unmount it\nexit 1\n");
  }

  private String shell(String script) {
    return Command.shell(script, Command.checkout().resolve("scripts/mkfs.cffs"))
        .in(workspace.root())
        .ok();
  }
}
