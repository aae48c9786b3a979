package org.cffs.mkfs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.api.Device;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.Volume;
import org.cffs.internal.os.FileStatus;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FormattingTest {
  private static final String UUID = "2f1c5a0e-7b34-4d1a-9c55-0e6d8a41b7f3";

  private Scratch scratch;

  @BeforeEach
  void setUp(@TempDir Path directory) {
    scratch = new Scratch(directory);
  }

  @Test
  void everyOptionReachesTheSuperblock() throws IOException {
    String out =
        scratch.mkfs(
            "-b 8k -f 1K -g 1MiB --cylinder-group-size 32M -m 50% -L work -O ^embed,^immediate -O"
                + " immediate -U "
                + UUID
                + " @a 0.25G");
    Volume volume = scratch.inspect("a", 0, FileSystem::volume);
    assertThat(volume)
        .extracting(
            Volume::sizeBytes,
            Volume::blockBytes,
            Volume::fragmentBytes,
            Volume::groupBytes,
            Volume::cylinderGroupBytes,
            Volume::label)
        .containsExactly(256L << 20, 8192, 1024, 1 << 20, 32L << 20, "work");
    assertThat(volume.uuid()).hasToString(UUID);
    assertThat(volume.features())
        .containsExactlyInAnyOrder(Feature.FRAG, Feature.IMMEDIATE, Feature.ONEFLUSH);
    assertThat(volume.availableBytes()).isLessThan(128L << 20);
    assertThat(out).contains("256 MiB", UUID);
  }

  @Test
  void aSizeThatMke2fsWouldTakeForBlocksStaysBytesWithAWarning() throws IOException {
    assertThat(scratch.warnings("-b 4096 @a 26214400")).contains("25 MiB", "not blocks");
    assertThat(scratch.path("a")).hasSize(26214400);
    assertThat(scratch.warnings("-b 4096 @b 25M")).isEmpty();
  }

  @Test
  void aHugeImageStaysSparseAndQuietSaysNothing() throws IOException {
    assertThat(scratch.mkfs("-q @a 1T")).isEmpty();
    assertThat(FileStatus.of(scratch.path("a")).allocatedBytes()).isLessThan(4 << 20);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "@a | 1 | give a size",
        "@a 0 | 2 | 16 MiB",
        "@a 15M | 2 | 16 MiB",
        "@a 1X | 2 | not a size",
        "@a 7E | 2 | at most",
        "@no/a 16M | 1 | no such file or directory",
        "@ 16M | 1 | neither an image file nor a block device",
        "-b 3000 @a 16M | 2 | block size",
        "-b 4G @a 16M | 2 | block size",
        "-f 0 @a 16M | 2 | fragment size",
        "-f 8K @a 16M | 2 | fragment size",
        "-f @a | 2 | use -F",
        "-f @a 16M | 2 | use -F",
        "@a 16M -f | 2 | use -F",
        "-fq @a 16M | 2 | use -F",
        "--owner 7 @a 16M | 2 | such as 0:0",
        "--owner 0:4294967295 @a 16M | 2 | no group",
        "--exclude x @a 16M | 2 | needs -d",
        "-g 1K @a 16M | 2 | group size",
        "-m 51 @a 16M | 2 | reserve",
        "-m x @a 16M | 2 | reserve",
        "-U 1-2-3-4-5 @a 16M | 2 | not a UUID",
        "-O ^emebd @a 16M | 2 | did you mean 'embed'",
        "--lable x @a 16M | 2 | did you mean '--label'",
        "--offset 100 @a 16M | 2 | multiple of 512",
        "--probe -g 1M @a 16M | 2 | --probe",
        "-d @missing @a 16M | 1 | missing: no such file",
      })
  void badInputIsRefusedAndMakesNoFile(String arguments, int exit, String cause) {
    scratch.run(arguments).assertRefused(exit, cause);
    assertThat(scratch.path("")).isEmptyDirectory();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "mke2fs -qt ext4 a; ext2/3/4",
        "mkfs.btrfs -q a; btrfs",
        "mkswap a; swap",
        "mkfs.minix a; minix",
        "sfdisk a <<< ,; DOS partition table",
        "sfdisk -X gpt a <<< ,; GPT",
      })
  void anOccupiedTargetNeedsForceAndKeepsNoSignature(String maker, String name) throws IOException {
    scratch.shell("truncate -s 128M a; " + maker + "; cp a before");
    scratch.run("@a").assertRefused(1, name, "-F");
    assertThat(Files.mismatch(scratch.path("a"), scratch.path("before"))).isEqualTo(-1);
    scratch.mkfs("-F @a");
    assertThat(scratch.shell("wipefs a")).isEmpty();
  }

  @Test
  void ourOwnFileSystemIsProtectedEvenWhenDamaged() throws IOException {
    scratch.mkfs("@a 16M");
    scratch.run("@a 16M").assertRefused(1, "C-FFS", "-F");
    scratch.shell("dd if=/dev/zero of=a bs=4k count=1 conv=notrunc");
    scratch.run("@a").assertRefused(1, "fsck.cffs", "-F");
  }

  @Test
  void aDryRunChangesNothing() throws IOException {
    assertThat(scratch.mkfs("-n @a 1G")).contains("1 GiB", "Nothing was written");
    assertThat(scratch.path("a")).doesNotExist();
    scratch.mkfs("@a 16M");
    scratch.shell("cp a before");
    assertThat(scratch.mkfs("-n @a 1G")).contains("needs -F");
    assertThat(Files.mismatch(scratch.path("a"), scratch.path("before"))).isEqualTo(-1);
  }

  @ParameterizedTest
  @CsvSource({"dos", "gpt"})
  void withoutASizeAnOffsetTakesJustItsPartition(String table) throws IOException {
    scratch.shell(
        "truncate -s 64M a; printf '1MiB,20MiB\\n,\\n' | sfdisk -X "
            + table
            + " a;"
            + " echo data | dd of=a bs=1M seek=30 conv=notrunc; cp a before");
    scratch.run("--offset 2M @a 40M").assertRefused(1, "partition", "-F");
    scratch.mkfs("--offset 1M @a");
    scratch.shell("cmp -n 1M a before; cmp -i 21M a before");
    assertThat(scratch.inspect("a", 1 << 20, FileSystem::volume).sizeBytes()).isEqualTo(20 << 20);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "dos | 1MiB,20MiB 21MiB | 1",
        "gpt | 1MiB,20MiB 21MiB | 1",
        "dos | 1MiB,20MiB 44MiB,20MiB | 44",
        "dos | 1MiB,,E 2MiB,20MiB 23MiB,20MiB 44MiB | 2",
        "dos | 1MiB,,E 2MiB,20MiB 23MiB,20MiB 44MiB | 23"
      })
  void notEvenForceRunsOverTheEndOfAPartition(String table, String partitions, int startMib)
      throws IOException {
    scratch.shell(
        "truncate -s 64M a; printf '%s\\n' "
            + partitions
            + " | sfdisk -X "
            + table
            + " a; cp a before");
    String offset = " --offset " + startMib + "M @a";
    for (String option : new String[] {"-q", "-F", "-nF"}) {
      scratch.run(option + offset + " 21M").assertRefused(1, "partition", "only 20 MiB");
    }
    assertThat(Files.mismatch(scratch.path("a"), scratch.path("before"))).isEqualTo(-1);
    scratch.mkfs("-q" + offset + " 20M");
    assertThat(scratch.mkfs("-F" + offset)).contains("20 MiB");
    scratch.shell("cmp -n %dM a before; cmp -i %dM a before".formatted(startMib, startMib + 20));
  }

  @Test
  void anOffsetLeavesTheRestOfTheImageAloneEvenWhileItIsInUse() throws IOException {
    scratch.shell("head -c 50M /dev/urandom > a; cp a before");
    scratch.mkfs("-F --offset 17M @a 16M");
    try (Device inUse = Cffs.openDevice(scratch.path("a"), 17 << 20, false)) {
      scratch.mkfs("-F --offset 1M @a 16M");
      assertThat(inUse.sizeBytes()).isEqualTo(33 << 20);
    }
    scratch.shell("cmp -n 1M a before; cmp -i 33M a before");
    assertThat(scratch.inspect("a", 1 << 20, FileSystem::volume).sizeBytes()).isEqualTo(16 << 20);
  }
}
