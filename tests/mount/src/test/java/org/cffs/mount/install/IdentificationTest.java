package org.cffs.mount.install;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Result;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How udev, file(1) and the check at boot recognise a volume. */
class IdentificationTest {
  private static final String UUID = "00ff1122-3344-4566-8899-aabbccddee0a";
  private static final int LABEL_AT = 128;
  private static final int COPY_AT = 4 << 20;

  @TempDir private static Path directory;
  private static Path image;
  private static byte[] formatted;

  @BeforeAll
  static void format() throws IOException {
    image = directory.resolve("image");
    Command.launcher("mkfs.cffs", "-q", "-L", "my data", "-U", UUID, image, "16M").ok();
    formatted = Files.readAllBytes(image);
  }

  @Test
  void theProbeGivesWhatBlkidWould() throws IOException {
    assertThat(probe(sectorAt(0)).out())
        .isEqualTo(
            """
            ID_FS_TYPE=cffs
            ID_FS_USAGE=filesystem
            ID_FS_VERSION=1
            ID_FS_UUID=%1$s
            ID_FS_UUID_ENC=%1$s
            ID_FS_LABEL=my_data
            ID_FS_LABEL_ENC=my\\x20data
            """
                .formatted(UUID));
  }

  /** Each character of the first column is one byte of the label. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "#+-.:=@_09AZaz|#+-.:=@_09AZaz",
        "'a\nID_FS_TYPE=ext4'|a\\x0aID_FS_TYPE=ext4",
        "$(id) `*`;%s\\|\\x24\\x28id\\x29\\x20\\x60\\x2a\\x60\\x3b\\x25s\\x5c",
        "../a|..\\x2fa",
        "..|\\x2e.",
        "-n|-n",
        "\303\251\342\202\254\360\237\222\276|\u00e9\u20ac\ud83d\udcbe",
        "\377\300\257\355\240\200x\342\202|\\xff\\xc0\\xaf\\xed\\xa0\\x80x\\xe2\\x82"
      })
  void aLabelStaysText(String label, String encoded) throws IOException {
    assertThat(probe(labelled(label)).out().lines())
        .hasSize(7)
        .endsWith("ID_FS_LABEL_ENC=" + encoded);
  }

  @Test
  void aLabelMayBeMissingOrFillItsField() throws IOException {
    assertThat(probe(labelled("")).out()).contains(UUID).doesNotContain("LABEL");
    assertThat(probe(labelled("x".repeat(70))).out()).endsWith("=" + "x".repeat(64) + "\n");
  }

  @Test
  void onlyASoundSuperblockInItsOwnPlaceCounts() throws IOException {
    byte[] damaged = sectorAt(0);
    damaged[510] ^= 1;
    byte[] cut = Arrays.copyOf(formatted, 511);
    for (byte[] sector : new byte[][] {damaged, cut, sectorAt(COPY_AT), new byte[512], {}}) {
      Result result = probe(sector);
      assertThat(result.exit()).isEqualTo(1);
      assertThat(result.out() + result.err()).isEmpty();
    }
  }

  @Test
  void fileNamesTheVolume() {
    Machine.requirePrograms("file");
    assertThat(Command.of("file", "-bm", Command.checkout().resolve("scripts/magic"), image).ok())
        .isEqualTo(
            "C-FFS filesystem data, version 1, UUID=%s, volume name \"my data\", 16777216 bytes\n",
            UUID);
  }

  @Test
  void theCheckAtBootLearnsTheTypeOfEachLineWithATag(@TempDir Path units) throws IOException {
    Machine.requirePrograms("systemd-escape");
    String lines =
        """
        UUID=ab-12 /a cffs defaults 0 2
        LABEL="my\\040$data" /b fuse.cffs defaults 0 2
        # LABEL=old /c cffs defaults 0 2
        LABEL=other /d ext4 defaults 0 2
        /dev/sdb1 /e cffs defaults 0 2
        """;
    Command.launcher("systemd/cffs-fsck-generator", units)
        .env("SYSTEMD_FSTAB", Files.writeString(directory.resolve("fstab"), lines).toString())
        .ok();

    assertThat(units.resolve("cffs.fstab"))
        .hasContent(
            """
            /dev/disk/by-uuid/ab-12 none cffs defaults 0 0
            /dev/disk/by-label/my\\x20\\x24data none cffs defaults 0 0
            """);
    assertThat(units.resolve("systemd-fsck@dev-disk-by\\x2duuid-ab\\x2d12.service.d/cffs.conf"))
        .hasContent("[Service]\nEnvironment=FSTAB_FILE=" + units.resolve("cffs.fstab"));
  }

  private static byte[] sectorAt(int address) {
    return Arrays.copyOfRange(formatted, address, address + 512);
  }

  private static byte[] labelled(String label) {
    ByteBuffer sector = ByteBuffer.wrap(sectorAt(0)).order(ByteOrder.LITTLE_ENDIAN);
    sector.put(LABEL_AT, Arrays.copyOf(label.getBytes(ISO_8859_1), 80)).putInt(8, 0);
    CRC32C crc = new CRC32C();
    crc.update(sector.array(), 8, 504);
    return sector.putInt(8, (int) crc.getValue()).array();
  }

  private static Result probe(byte[] content) throws IOException {
    return Command.launcher("udev/cffs_id", Files.write(directory.resolve("device"), content))
        .run();
  }
}
