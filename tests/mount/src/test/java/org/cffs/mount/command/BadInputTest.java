package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Result;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadInputTest extends MountCommandTest {
  private static final int USAGE = 1;
  private static final int FAILURE = 32;

  // The superblock, from docs/format.md.
  private static final int SUPERBLOCK_BYTES = 512;
  private static final int CHECKSUM_AT = 8;
  private static final int VERSION_AT = 12;
  private static final int LABEL_AT = 128;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          : > bad.img                                        | is empty
          truncate -s 16M bad.img; mkfs.ext4 -q bad.img      | no C-FFS
          mkfs.cffs -q bad.img 32M; truncate -s 20M bad.img  | truncated
          """)
  void aBadSourceIsNamedAndLeftAsItWas(String making, String cause) {
    Machine.requirePrograms("mkfs.ext4");
    String before = shell(making + "; cksum bad.img").ok();
    assertRefused(cffsMount("bad.img mnt"), FAILURE, "bad.img", cause);
    assertThat(shell("cksum bad.img").ok()).isEqualTo(before);
  }

  @Test
  void aDamagedOrNewerSuperblockIsRefused() throws IOException {
    Path image = format("16M").path();
    byte[] bytes = Files.readAllBytes(image);
    ByteBuffer superblock = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    superblock.put(LABEL_AT, (byte) 'x');
    Files.write(image, bytes);
    assertRefused(cffsMount("disk.img mnt"), FAILURE, "disk.img", "damaged", "fsck.cffs");
    assertThat(image).hasBinaryContent(bytes);

    superblock.putInt(VERSION_AT, 2);
    CRC32C checksum = new CRC32C();
    checksum.update(new byte[Integer.BYTES]);
    checksum.update(bytes, VERSION_AT, SUPERBLOCK_BYTES - VERSION_AT);
    superblock.putInt(CHECKSUM_AT, (int) checksum.getValue());
    Files.write(image, bytes);
    assertRefused(cffsMount("disk.img mnt"), FAILURE, "disk.img", "newer");
    assertThat(image).hasBinaryContent(bytes);
  }

  @Test
  void aSourceThatIsMissingOrADirectoryIsRefused() {
    assertRefused(cffsMount("none.img mnt"), FAILURE, "none.img", "no such file");
    assertRefused(cffsMount(". mnt"), FAILURE, "neither an image file nor a block device");
  }

  @Test
  void aBadMountPointOrOptionChangesNothing() {
    format("16M");
    String before = shell("touch file; cksum disk.img").ok();
    assertRefused(cffsMount("disk.img nowhere"), FAILURE, "nowhere", "does not exist");
    assertRefused(cffsMount("disk.img file"), FAILURE, "file", "not a directory");
    assertRefused(cffsMount("-o noatiem disk.img mnt"), USAGE, "did you mean 'noatime'");
    assertRefused(cffsMount("disk.img"), USAGE, "DIRECTORY");
    assertRefused(cffsMount("-u mnt"), FAILURE, "no C-FFS file system is mounted");
    assertThat(shell("cksum disk.img").ok()).isEqualTo(before);
  }

  @Test
  void aMachineWithoutFuseIsToldSo() {
    format("16M");
    Result result =
        isolated(
                """
                mount -t tmpfs none /dev
                mknod -m 666 /dev/null c 1 3
                cffs-mount disk.img mnt
                """)
            .run();
    assertRefused(result, FAILURE, "/dev/fuse is missing", "modprobe");
  }

  @Test
  void aMountedImageIsInUseUnderAnyName() {
    Mount first = format("16M").mount();
    assertRefused(shell("ln disk.img alias; cffs-mount alias mnt").run(), FAILURE, "in use");
    first.shell("echo still mine > f").ok();
    first.unmount();
  }
}
