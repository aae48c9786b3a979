package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.O_RDWR;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import jnr.constants.platform.Errno;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Result;
import org.cffs.mount.posix.Directory;
import org.cffs.mount.posix.OpenFile;
import org.cffs.mount.posix.PosixException;
import org.junit.jupiter.api.Test;

/** Full file systems, and full disks below them. */
class FullDiskTest extends LoadTest {
  private static final List<Integer> SIZES = List.of(700_000, 30_000, 1000, 66_000, 9000, 20);

  @Test
  void aFullFileSystemRefusesWritesAndLosesNothing() {
    Mount mount = workspace.format("32M").mount();
    Directory root = new Directory(mount.root());
    List<Integer> copies = fill(root);
    assertThat(freeBytes(mount)).isLessThan(MIB);
    assertWhole(root, copies);
    mount.remountAndCheck();
    assertWhole(root, copies);

    // Rewriting still works, by a call or through a mapping, in a large file or a small one.
    for (int number = 0; number < 60; number++) {
      try (OpenFile file = root.open(name(number), O_RDWR)) {
        file.write(0, content(number));
        file.mapped(1, memory -> memory.putByte(0, memory.getByte(0)));
        file.sync();
      }
    }
    assertWhole(root, copies);
    mount.shell("truncate -s 10 \"$1\" \"$2\"; rm \"$3\"", name(0), name(1), name(6)).ok();
    root.put("again", content(0));
    mount.remountAndCheck();
    assertThat(root.get(name(1))).isEqualTo(content(1).substring(0, 10));
    assertThat(root.get("again").equals(content(0))).isTrue();
  }

  @Test
  void aDirectWriteThatFitsOnlyInPartIsShortAndTheNextIsRefused() {
    Mount mount = workspace.format("32M").mount();
    Result filling = mount.shell("dd if=/dev/zero of=big bs=3M oflag=direct").run();
    long sizeBytes = new Directory(mount.root()).stat("big").sizeBytes();
    assertThat(filling.err()).contains("No space left on device", "\n" + sizeBytes + " bytes");
    assertThat(freeBytes(mount)).isLessThan(MIB);
    unmountAndCheck(mount);
  }

  @Test
  void unmountingSaysWhyAMappedWriteWasLost() {
    Mount mount = workspace.format("32M").mount();
    mount.shell("truncate -s 1M holes; ! cat /dev/zero > big").ok();
    try (OpenFile file = new Directory(mount.root()).open("holes", O_RDWR)) {
      file.mapped(MIB, memory -> memory.setMemory(0, MIB, (byte) 1));
    } catch (PosixException e) {
      assertThat(e.errno()).isEqualTo(Errno.ENOSPC);
    }

    Result result = Command.launcher("cffs-mount", "-u", mount.root()).run();

    assertThat(result.exit()).isEqualTo(32);
    assertThat(result.err()).contains("not everything reached the disk", "No space left on device");
    assertThat(mount.daemon().await().exit()).isZero();
    assertThat(mount.image().fsck("-n").exit()).isZero();
  }

  @Test
  void fillingAndEmptyingLeaksNothing() {
    Mount mount = workspace.format("32M").mount();
    long whenNew = freeBytes(mount);
    List<Long> afterEachRound = new ArrayList<>();
    for (int round = 0; round < 4; round++) {
      assertThat(fill(new Directory(mount.root()))).hasSizeGreaterThan(150);
      mount.shell("rm -r d?").ok();
      afterEachRound.add(freeBytes(mount));
    }
    mount.remountAndCheck();
    afterEachRound.add(freeBytes(mount));
    assertThat(afterEachRound).containsOnly(whenNew);
  }

  @Test
  void statfsIsTruthfulAndTheReserveIsRoots() {
    Mount mount = workspace.format("64M", "-m", "10").mount();
    String report = mount.shell("chmod 777 .; df -B1 --output=avail . | tail -1").ok();
    long available = Long.parseLong(report.strip());
    Result filling = mount.shell("cat /dev/zero > user").as(USER, USER).run();
    assertThat(filling.err()).contains("No space left on device");
    assertThat(new Directory(mount.root()).stat("user").sizeBytes())
        .isBetween(available - MIB, available);
    assertThat(mount.shell("fallocate -l 20M big").run().err()).contains("No space left on device");
    mount.shell("rm big; head -c 4M /dev/zero > root").ok();
    assertThat(mount.shell("stat -f -c '%a %l' .").ok()).isEqualTo("0 255\n");
    unmountAndCheck(mount);
  }

  @Test
  void aFullHostDiskGivesAnErrorAndAnImageThatRecovers() {
    Path host = workspace.directory();
    Path image = host.resolve("image");
    Command.of("mount", "-t", "tmpfs", "-o", "size=24M", "tmpfs", host).ok();
    Command.launcher("mkfs.cffs", "-q", image, "256M").ok();
    Mount mount = workspace.image(image).mount();
    mount.shell("seq 100000 > kept; sync kept").ok();

    Result result = mount.shell("dd if=/dev/urandom of=big bs=1M count=40 conv=fsync").run();
    assertThat(result.exit()).as(result.toString()).isNotZero();
    assertThat(mount.shell("sync .").run().exit()).isNotZero();
    assertThat(mount.daemon().err()).containsIgnoringCase("no space left on device");
    Command.of("umount", mount.root()).ok();
    assertThat(mount.daemon().await().exit()).isNotZero();
    mount.kill();

    Command.of("mount", "-o", "remount,size=300M", host).ok();
    assertThat(mount.image().fsck("-p").exit()).isIn(0, 1);
    mount.start();
    mount.shell("seq 100000 | cmp - kept; head -c 40M /dev/zero > big").ok();
    unmountAndCheck(mount);
  }

  /** Writes files of mixed sizes until not even a small one fits; returns those that did. */
  private static List<Integer> fill(Directory root) {
    for (int directory = 0; directory < 7; directory++) {
      root.mkdir("d" + directory);
    }
    List<Integer> copies = new ArrayList<>();
    boolean full = false;
    for (int number = 0; !full; number++) {
      try {
        root.put(name(number), content(number));
        copies.add(number);
      } catch (PosixException e) {
        assertThat(e.errno()).isEqualTo(Errno.ENOSPC);
        full = content(number).length() <= 1000;
      }
    }
    return copies;
  }

  private static void assertWhole(Directory root, List<Integer> copies) {
    assertThat(copies).isNotEmpty().allMatch(it -> root.get(name(it)).equals(content(it)));
  }

  private static String name(int number) {
    return "d" + number % 7 + "/" + number;
  }

  private static String content(int number) {
    return "%09d\n".formatted(number).repeat(SIZES.get(number % SIZES.size()) / 10);
  }
}
