package org.cffs.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.admin.CffsRun.cffs;
import static org.cffs.admin.TestImage.bytes;
import static org.cffs.admin.TestImage.file;
import static org.cffs.api.FileSystem.ROOT;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.cffs.admin.session.VolumeArguments;
import org.cffs.admin.session.VolumeSession;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.control.request.Trim;
import org.cffs.internal.os.FileStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class VolumeCommandsTest extends ImageTestBase {
  @Test
  void everyHelpHasAnExample() {
    assertThat(new CommandLine(new CffsCommand()).getSubcommands().keySet())
        .hasSize(21)
        .allSatisfy(
            name -> assertThat(cffs(name, "--help").ok()).contains("Examples:", "cffs " + name));
    assertThat(cffs().failure(2)).contains("cffs --help");
    assertThat(cffs("qouta").failure(2)).contains("did you mean 'quota'");
  }

  @Test
  void infoDescribesAnImage() {
    assertThat(cffs("info", image).ok()).contains("scratch", "not mounted", "64 MiB");
    JsonObject info = cffs("info", "--json", image).json();
    assertThat(String.join(" ", info.keySet()))
        .isEqualTo(
            "label uuid formatVersion features sizeBytes blockBytes fragmentBytes groupBytes"
                + " cylinderGroupBytes journalBytes capacityBytes freeBytes availableBytes files"
                + " freeFiles readOnly failed");
    assertThat(info.get("sizeBytes").getAsLong()).isEqualTo(64 << 20);
  }

  @Test
  void aBadTargetIsNamedWithTheCause() throws IOException {
    Path foreign = Files.write(scratch.resolve("foreign"), new byte[1 << 20]);
    assertThat(cffs("info", foreign).failure(1)).contains(foreign + ":", "C-FFS");
    assertThat(cffs("info", scratch.resolve("gone")).failure(1)).contains("gone: no such file");
    assertThat(cffs("quota", scratch).failure(1)).contains("not on a mounted C-FFS");
    assertThat(cffs("stats", image).failure(1)).contains("not on a mounted C-FFS");
    assertThat(cffs("where", image).failure(1)).contains("--image");
  }

  @Test
  void quotaKeepsTheLimitsThatAreNotGiven() throws IOException {
    int id = (int) 4_000_000_000L;
    image.change(
        fs -> fs.change(Caller.ROOT, file(fs, ROOT, "f", "x".repeat(2048)), new Change().uid(id)));
    cffs("quota", "--user", "4000000000", "--hard-space", "4M", "--grace", "3 days", image).ok();
    cffs("quota", "--user", "4000000000", "--soft-files", 7, image).ok();
    assertThat(cffs("quota", "--json", "--user", "4000000000", image).json())
        .isEqualTo(
            JsonParser.parseString(
                """
                {"graceSeconds": 259200, "quotas": [{"kind": "user", "id": 4000000000, "name": null,
                  "bytes": {"used": 2048, "soft": 0, "hard": 4194304, "deadline": 0},
                  "files": {"used": 1, "soft": 7, "hard": 0, "deadline": 0}}]}
                """));
    assertThat(cffs("quota", image).ok()).contains("root", "4 MiB", "Grace period: 3d");
  }

  @Test
  void aSenselessQuotaChangesNothing() {
    String before = cffs("quota", image).ok();
    assertThat(cffs("quota", "--hard-space", "1M", image).failure(2)).contains("--user");
    assertThat(cffs("quota", "-u", "no-such-user", image).failure(2)).contains("no-such-user");
    assertThat(cffs("quota", "-u", 5, "--hard-files", -1, image).failure(2)).contains("0 or more");
    assertThat(
            cffs(
                    "quota",
                    "-u",
                    5,
                    "--soft-space",
                    "2M",
                    "--hard-space",
                    "1M",
                    "--grace",
                    "1h",
                    image)
                .failure(1))
        .contains("above the hard");
    assertThat(cffs("quota", image).ok()).isEqualTo(before);
  }

  @Test
  void resizeGrowsAnImageAndKeepsItsFiles() throws IOException {
    image.change(fs -> file(fs, ROOT, "f", "kept"));
    assertThat(cffs("resize", image, "100M").ok()).isEqualTo("Grew from 64 MiB to 100 MiB.\n");
    try (RandomAccessFile file = new RandomAccessFile(image.path().toFile(), "rw")) {
      file.setLength(1 << 30);
    }
    assertThat(cffs("resize", "--json", image).json().get("sizeBytes").getAsLong())
        .isEqualTo(1 << 30);
    assertThat(cffs("resize", image).ok()).contains("stays 1 GiB");
    assertThat(cffs("cat", image, "f").ok()).isEqualTo("kept");
  }

  @Test
  void resizeRefusesToShrinkOrToGuessAPartitionsEnd() throws IOException {
    long before = image.checksum();
    assertThat(cffs("resize", image, "32M").failure(1)).contains("cannot shrink");
    assertThat(cffs("resize", image, "1E").failure(1)).contains("at most");
    assertThat(cffs("resize", "--offset", "1M", image).failure(2)).contains("SIZE");
    assertThat(image.checksum()).isEqualTo(before);
  }

  @Test
  void resizeStopsAtTheEndOfAPartition() throws IOException {
    Path disk = scratch.resolve("partitioned.img");
    ByteBuffer table = ByteBuffer.allocate(1 << 20).order(ByteOrder.LITTLE_ENDIAN);
    table.putInt(446 + 8, 2048).putInt(446 + 12, 80 * 2048).putShort(510, (short) 0xAA55);
    Files.write(disk, table.array());
    Files.write(disk, Files.readAllBytes(image.path()), StandardOpenOption.APPEND);
    assertThat(cffs("resize", "--offset", "1M", disk, "81M").failure(1)).contains("only 80 MiB");
    assertThat(disk).hasSize(65 << 20);
    assertThat(cffs("resize", "--offset", "1M", disk, "80M").ok()).endsWith("to 80 MiB.\n");
  }

  @Test
  void aValueOutOfRangeIsAMistakeInUsage() {
    assertThat(cffs("info", "--offset", 100, image).failure(2)).contains("multiple of 512");
    assertThat(cffs("trace", "--ring", 0, scratch).failure(2)).contains("from 1 to 524288");
    assertThat(cffs("layout", "--worst", "10k", image).failure(2)).contains("whole number");
    assertThat(cffs("place", "-g", 1L << 32, scratch).failure(2)).contains("too large");
    assertThat(cffs("defrag", "--image", image, "").failure(2)).contains("empty");
  }

  @Test
  void trimReturnsFreedSpaceToTheHost() throws IOException {
    image.change(
        fs -> {
          file(fs, ROOT, "kept", "k".repeat(3000));
          file(fs, ROOT, "big", "b".repeat(8 << 20));
        });
    image.change(fs -> fs.unlink(ROOT, bytes("big")));
    long before = FileStatus.of(image.path()).allocatedBytes();
    assertThat(cffs("trim", "--json", image).json().get("trimmedBytes").getAsLong())
        .isGreaterThanOrEqualTo(8 << 20);
    assertThat(FileStatus.of(image.path()).allocatedBytes()).isLessThan(before - (7 << 20));
    assertThat(cffs("cat", image, "kept").ok()).isEqualTo("k".repeat(3000));
  }

  @Test
  void trimTellsItsProgressAndCanBeStopped() throws IOException {
    VolumeArguments volume = CommandLine.populateCommand(new VolumeArguments(), image.toString());
    try (VolumeSession session = volume.open(VolumeSession.Mode.WRITE)) {
      List<String> steps = new ArrayList<>();
      Trim.Report whole = session.ask(new Trim(), (done, total) -> steps.add(done + "/" + total));
      assertThat(steps).containsExactly("1/4", "2/4", "3/4", "4/4");
      assertThat(whole.interrupted()).isFalse();
      Trim.Report part = session.ask(new Trim(), (done, total) -> done < 2);
      assertThat(part.interrupted()).isTrue();
      assertThat(part.trimmedBytes()).isBetween(1L, 2 * TestImage.GROUP_BYTES);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"info", "quota", "trim", "groups", "probe", "layout", "defrag", "where", "place"})
  void anOffsetCannotGoWithAMount(String command) {
    assertThat(cffs(command, "--offset", "1M", scratch).failure(2)).contains("--offset", "mount");
  }

  @Test
  void probeWritesNothing() throws IOException {
    long before = image.checksum();
    assertThat(cffs("probe", "--duration", "100ms", image).ok())
        .contains("mkfs.cffs -g 256K", "holes");
    assertThat(cffs("probe", "--duration", "100ms", "--json", image).json().getAsJsonArray("zones"))
        .isNotEmpty();
    assertThat(image.checksum()).isEqualTo(before);
  }
}
