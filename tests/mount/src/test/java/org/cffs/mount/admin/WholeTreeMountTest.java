package org.cffs.mount.admin;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.OpenOptions;
import org.cffs.control.tree.TreeEraser;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.OrdinaryUser;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** cffs import, export and rm through a daemon, where the kernel's caches must follow. */
class WholeTreeMountTest extends Administered {
  @BeforeEach
  void requireRoot() {
    Machine.requireRoot();
  }

  @Test
  void anAwkwardTreeSurvivesImportExportAndTar() {
    Machine.requirePrograms("rsync", "setfacl", "setfattr", "setcap");
    Mount mount = workspace.format("64M").mount("dev", "suid");
    shell(
            mount,
            """
            mkdir -p "$scratch/source" "$scratch/unpacked"; cd "$scratch/source"
            long=$(printf 'n%.0s' {1..200})$'\\xff'; mkdir -p d/e "$long"; ln -s "/$long" "$long/$long"
            head -c 9M /dev/urandom > d/large; echo tiny > d/e/tiny; ln d/e/tiny "$long/twin"
            mkfifo fifo; mknod disk b 4000 70000; : > empty; truncate -s 1M hole
            truncate -s 9G sparse; echo middle | dd of=sparse bs=1M seek=5 conv=notrunc status=none
            chown -h 4000000000:2000 fifo d/large d/e; chmod 6755 d/large; setcap cap_chown=p d/large
            setfattr -n user.a=% -v 0x00ff0a .; setfacl -m u:7:r empty; setfacl -dm g:8:rwx d
            touch -d @-1.5 d/e; touch -d @9000000000 empty
            """)
        .ok();
    String same =
        """
        same() { rsync -aHAXnci --delete -@-1 --exclude sparse "$scratch/source/" "$1/"
          du -k "$1/sparse" | cut -f1; stat -c %s "$1/sparse"; head -c 6M "$1/sparse" | tr -d '\\0'; }
        """;
    String output =
        shell(
                mount,
                same
                    + """
                    mkdir in; setfacl -dm u:9:r in; ls in; test ! -e in/a
                    cffs import "$scratch/source" in/a; ls in; stat -c %h in; same in/a
                    cffs export in/a - | tee "$scratch/a.tar" | cffs import - b; same b
                    tar -C "$scratch/unpacked" --xattrs --xattrs-include='*' --acls -xf "$scratch/a.tar" 2>/dev/null
                    same "$scratch/unpacked"
                    """)
            .ok();
    String sparse = "4\n9663676416\nmiddle\n";
    assertThat(output).isEqualTo("a\n3\n" + sparse.repeat(3));
    mount.remountAndCheck();
    assertThat(shell(mount, same + "ls -A; same b").ok()).isEqualTo("b\nin\n" + sparse);
  }

  @Test
  void removedNamesGoAtOnceAndOpenFilesLiveOnUntilTheyAreClosed() {
    Mount mount = workspace.format("64M").mount();
    String output =
        shell(
                mount,
                """
                used() { sync -f "$top"; stat -fc '%b %f' "$top" | awk '{ print int(($1 - $2) / 256) }'; }
                top=$PWD; mkdir -p t/a/b t/mounted; echo open > t/a/b/open
                fallocate -nl 5M t/a/b/open; head -c 5M /dev/zero > t/open
                echo kept > t/a/twin; ln t/a/twin kept; touch t/a/f{1..300}; find . -ls > /dev/null
                mount -t tmpfs none t/mounted; cffs rm -r t 2>&1 || ls t; umount t/mounted
                exec 3< t/a/b/open 4< t/open; cd t/a
                cffs rm -r "$top/t"
                ls -A "$top" .; stat -c %h "$top" "$top/kept"; stat -Lc %h /dev/fd/3; cat - <&3; used
                for name in f1 twin b/open "$top/t"; do test ! -e "$name"; done
                cd "$top"; exec 3<&- 4<&-; cffs rm kept; mkdir t; rmdir t
                for try in {1..100}; do [ "$(used)" = 0 ] && break; sleep .05; done; used
                """)
            .ok();
    assertThat(output.replace(mount.root().toString(), "TOP"))
        .isEqualTo(
            """
            cffs: t: something is mounted on TOP/t/mounted; unmount it first
            a
            mounted
            open
            .:

            TOP:
            kept
            2
            1
            0
            open
            10
            0
            """);
    mount.remountAndCheck();
  }

  @Test
  void anImportThatFailsLeavesNothing() {
    Mount mount = workspace.format("32M").mount();
    String output =
        shell(
                mount,
                """
                mkdir "$scratch/big"; head -c 15M /dev/urandom | split -b 50000 - "$scratch/big/"
                fallocate -l 20M own; sync -f .; before=$(stat -fc '%f %d' .; stat -c '%y %h' .)
                cffs import "$scratch/big" new 2>&1 || echo "exit $?"
                sync -f .; [ "$(stat -fc '%f %d' .; stat -c '%y %h' .)" = "$before" ]; ls -A
                setpriv --reuid 4242 --regid 4242 --clear-groups cffs rm own 2>&1 || rm own
                mkdir "$scratch/view"; mount -o bind,ro . "$scratch/view"
                cffs import "$scratch/big" "$scratch/view/new" 2>&1 || umount "$scratch/view"; ls -A
                """)
            .ok();
    assertThat(output)
        .containsSubsequence(
            "no space left on device; nothing was imported\nexit 1\nown\n",
            "only root or the user who mounted")
        .endsWith("read-only file system\n");
    mount.remountAndCheck();
  }

  @Test
  void whatACrashLeftIsHiddenAndGoesOnceTheMountIsWritable() throws IOException {
    Image image = workspace.format("16M");
    try (Device device = Cffs.openDevice(image.path(), 0, true);
        FileSystem fs = Cffs.open(device, new OpenOptions())) {
      TreeEraser.stagingOf(fs).create(Caller.ROOT, FileSystem.ROOT, FileType.DIRECTORY);
    }
    Mount mount = image.mount("ro");
    assertThat(mount.shell("ls -A").ok()).isEmpty();
    Command.launcher("cffs-mount", "-o", "remount,rw", image.path(), mount.root()).ok();
    mount.unmount();
    assertThat(image.fsck("-fn").ok()).contains("clean, 1 file");
  }

  @Test
  void theUserWhoMountedGetsNoMoreThanSystemCallsAllow() {
    String script =
        """
        mkdir -p s/d mnt; echo x > s/d/f; echo y > s/secret; chmod 6755 s/d/f
        tar -C s --owner 7 --group 8 -H pax --pax-option SCHILY.xattr.trusted.a:=1 -cf a.tar .
        tar -cf device.tar -C / dev/null; head -c 2M /dev/zero > big
        mkfs.cffs -q image 32M; cffs import --image image a.tar /others 2>/dev/null
        trap 'fusermount3 -quz mnt || :' EXIT; cffs-mount image mnt; exec 2>&1
        cffs import a.tar mnt/own; stat -c '%u:%g %a' mnt/{own,others}/d/f
        cffs import device.tar mnt/device || cffs import big mnt/others/big || cffs rm -r mnt/others ||
          chmod 0 mnt/own/secret
        cffs export mnt/own out.tar || tar -tf out.tar
        cffs quota --user 65534 --hard-space 1M mnt > /dev/null; cffs import big mnt/big || ls -A mnt
        """;
    assertThat(OrdinaryUser.shell(workspace.directory(), script).ok())
        .containsSubsequence(
            "become yours",
            "trusted.a, which only root can set",
            "65534:65534 755\n7:8 6755\n",
            "only root can make a device node",
            "mnt/others/big: permission denied\n",
            "mnt/others: permission denied; nothing was removed\n",
            "./secret: permission denied\n./\n./d/\n./d/f\n",
            "quota exceeded; nothing was imported\nothers\nown\n");
  }

  @Test
  void libfuseTakesAnImportAndRefusesToRemoveATree() {
    Mount mount = workspace.format("16M").mount("transport=libfuse");
    String script =
        """
        mkdir "$scratch/d"; echo text > "$scratch/d/f"; test ! -e d
        cffs import "$scratch/d" d; cffs import "$scratch/d/f" d/g; cat d/f d/g; cffs rm -r d 2>&1 || ls d
        """;
    assertThat(shell(mount, script).ok()).startsWith("text\ntext\n").endsWith("use rm -r\nf\ng\n");
  }
}
