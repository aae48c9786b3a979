package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Result;
import org.cffs.mount.harness.Running;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LifecycleTest extends MountCommandTest {
  @Test
  void theCommandReturnsWhenMountedAndLetsGoOfThePipe() {
    Image image = format("16M");
    String out =
        shell(
                """
                out=$(cffs-mount disk.img mnt 2>&1)
                echo "[$out]" $(findmnt -no FSTYPE mnt)
                echo kept > mnt/f
                umount mnt
                # No waiting: umount has returned, so the image is whole and unlocked.
                cp disk.img copy.img
                losetup -j disk.img
                cffs-mount copy.img mnt
                cat mnt/f
                cffs-mount -u mnt
                """)
            .limit(Duration.ofSeconds(60))
            .ok();
    assertThat(out).isEqualTo("[] fuseblk.cffs\nkept\n");
    image.assertClean();
  }

  @Test
  void theDaemonHasItsOwnNameAndNoneOfItsCallersDescriptors() {
    format("16M");
    String script =
        """
        (flock 3; flock 200; cffs-mount disk.img mnt) 3> low 200> high
        flock -n low flock -n high echo free
        daemon=$(find /proc/[0-9]*/fd -lname "$PWD/disk.img" -print -quit 2> /dev/null || true)
        cat "${daemon%/fd/*}/comm"
        umount mnt
        """;
    assertThat(shell(script).ok()).isEqualTo("free\ncffs-mount\n");
  }

  @Test
  void withoutLoopDevicesItIsPlainFuseAndOthersWaitForTheDaemon() {
    format("64M");
    String out =
        isolated(
                """
                mount --bind /dev/null /dev/loop-control
                cffs-mount disk.img mnt
                findmnt -no FSTYPE,SOURCE mnt
                head -c 20M /dev/urandom | tee data > mnt/first
                umount mnt
                cffs-mount disk.img mnt
                cmp data mnt/first
                cp data mnt/second
                cffs-mount -u mnt
                find /proc/[0-9]*/fd -lname "$PWD/disk.img" 2> /dev/null || true
                cffs-mount disk.img mnt
                cmp data mnt/second
                umount mnt
                fsck.cffs -fn disk.img > /dev/null
                """)
            .ok();
    assertThat(out).isEqualToNormalizingWhitespace("fuse.cffs " + workspace.root() + "/disk.img");
  }

  @Test
  void sigtermKeepsEvenMappedPagesOfABusyMount() {
    Machine.requirePrograms("python3");
    Image image = format("16M");
    Mount mount = image.mount("commit=3600");
    String holder =
        """
        import mmap, time
        file = open("mapped", "w+b")
        file.truncate(6)
        pages = mmap.mmap(file.fileno(), 6)
        pages[:] = b"mapped"
        print("ready", flush=True)
        time.sleep(60)
        """;
    try (Running busy = mount.shell("echo written > f; python3 -c \"$1\"", holder).start()) {
      Machine.await("the file is mapped", () -> busy.out().contains("ready"));
      mount.daemon().terminate();
      mount.daemon().await().ok();
    }
    assertThat(Machine.isMounted(mount.root())).isFalse();
    image.assertClean();
    mount.start();
    assertThat(mount.shell("cat f mapped").ok()).isEqualTo("written\nmapped");
  }

  @Test
  void ctrlCUnmounts() {
    format("16M");
    // Whatever runs the tests in the background may have made them ignore SIGINT.
    shell(
            """
            env --default-signal=INT cffs-mount -f disk.img mnt & daemon=$!
            until mountpoint -q mnt; do kill -0 $daemon; sleep 0.05; done
            kill -INT $daemon
            wait $daemon
            """)
        .ok();
    assertThat(Machine.isMounted(mountPoint)).isFalse();
  }

  @Test
  void sigintUnmountsADaemonInTheBackground() {
    Image image = format("16M");
    shell(
            """
            cffs-mount -o commit=3600 disk.img mnt
            echo kept > mnt/f
            daemon=$(find /proc/[0-9]*/fd -lname "$PWD/disk.img" -print -quit 2> /dev/null || true)
            kill -INT "$(cut -d/ -f3 <<< "$daemon")"
            while [[ -L $daemon ]]; do sleep 0.05; done
            """)
        .ok();
    assertThat(Machine.isMounted(mountPoint)).isFalse();
    assertThat(image.mount().shell("cat f").ok()).isEqualTo("kept\n");
  }

  /** A stuck daemon would block every sync on the machine, so a failure aborts its connection. */
  @Test
  void aKilledDaemonEndsEvenAsTheLastProcessOfItsMountNamespace() {
    Image image = format("16M");
    String script =
        """
    unshare --mount sh -ec 'cffs-mount disk.img mnt; echo kept > mnt/f; sync mnt/f
        stat -c %Hd:%Ld mnt > device'
    for file in /proc/[0-9]*/fd/*; do
      [[ $file -ef disk.img ]] && daemon=${file%/fd/*}
    done
    kill -9 "${daemon#/proc/}"
    for _ in {1..100}; do
      (( $(ls "$daemon/task" 2>/dev/null | wc -l) > 1 )) || { echo ended; exit; }
      sleep 0.1
    done
    IFS=: read -r major minor < device
    unshare --mount sh -c "mount -t fusectl none mnt; echo 1 > mnt/$((major << 20 | minor))/abort"
    """;
    assertThat(shell(script).ok()).isEqualTo("ended\n");
    assertThat(image.mount().shell("cat f").ok()).isEqualTo("kept\n");
  }

  @Test
  void afterSigkillTheNextMountClearsTheDeadOneAndShowsWhatWasSynced() {
    Image image = format("16M");
    Mount killed = image.mount("commit=3600");
    killed
        .shell(
            """
            echo synced > f
            # FUSE passes syncfs on only from Linux 6.18.
            if printf '6.18\\n%s\\n' "$(uname -r)" | sort -VC; then sync -f .; else sync f; fi
            """)
        .ok();
    killed.daemon().kill();

    String readOnly =
        shell(
                """
                before=$(cksum < disk.img)
                mkdir frozen
                mount --bind --make-private -o ro . frozen
                cffs-mount -o ro frozen/disk.img mnt
                cat mnt/f
                touch mnt/g 2>&1 | grep -o 'Read-only file system' || true
                cffs-mount -u mnt
                [[ $before == $(cksum < disk.img) ]]
                """)
            .ok();
    assertThat(readOnly).isEqualTo("synced\nRead-only file system\n");
    assertRefused(cffsMount("frozen/disk.img mnt"), 32, "write-protected");

    Result again = shell("cffs-mount disk.img \"$1\"; cat \"$1/f\"", killed.root()).run();
    assertThat(again.ok()).isEqualTo("synced\n");
    assertThat(again.err()).contains("dead mount");
    shell("cffs-mount -u \"$1\"", killed.root()).ok();
    assertThat(Machine.isMounted(killed.root())).isFalse();
    image.assertClean();
  }

  @ParameterizedTest
  @ValueSource(strings = {"rw", "ro"})
  void unmountingReportsAWriteThatFailed(String remounted) {
    shell("mkdir host; mount -t tmpfs -o size=24M none host; mkfs.cffs -q host/disk.img 128M").ok();
    Mount mount = workspace.image(workspace.root().resolve("host/disk.img")).mount();
    mount.shell("head -c 40M /dev/urandom > big || true").ok();
    shell("mount -i -o remount,$2 \"$1\"", mount.root(), remounted).ok();
    Result unmounting = shell("cffs-mount -u \"$1\"", mount.root()).run();
    assertRefused(unmounting, 32, "not everything reached the disk");
    assertThat(mount.daemon().await().exit()).isEqualTo(32);
  }

  @Test
  void unmountingABusyMountFailsAndLeavesItWorking() {
    Mount mount = format("16M").mount();
    Result busy = shell("cd \"$1\"; cffs-mount -u \"$1\"", mount.root()).run();
    assertRefused(busy, 32, "busy");
    mount.shell("echo alive > f").ok();
  }
}
