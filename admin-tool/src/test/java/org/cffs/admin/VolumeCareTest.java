package org.cffs.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.admin.CffsRun.cffs;
import static org.cffs.admin.TestImage.file;
import static org.cffs.api.FileSystem.ROOT;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import org.cffs.api.Layout;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** tune, resize and scrub on an image. */
class VolumeCareTest extends ImageTestBase {
  private static final String CONTENT = "kept".repeat(1000);

  @BeforeEach
  void fill() throws IOException {
    image.change(
        fs ->
            fs.layout()
                .place(List.of(file(fs, ROOT, "f", CONTENT)), new Layout.Placement(3, true)));
  }

  private long info(String field) {
    return cffs("info", "--json", image).json().get(field).getAsLong();
  }

  @Test
  void tuneChangesWhatIsGivenAndKeepsTheRest() {
    String uuid = "2f1c5a0e-7b34-4d1a-9c55-0e6d8a41b7f3";
    cffs("tune", "-L", "new", "-U", uuid, "-m", "0%", "-O", "^immediate,embed", image).ok();
    assertThat(info("availableBytes")).isEqualTo(info("freeBytes"));
    assertThat(cffs("tune", "-m", 7, image).ok())
        .contains("new", uuid, "7%", "embed, frag, oneflush\n");
    assertThat(cffs("tune", "-L", "", "-U", "random", "-O", "immediate", image).ok())
        .contains("(none)", "immediate")
        .doesNotContain(uuid);
    assertThat(cffs("cat", image, "f").ok()).isEqualTo(CONTENT);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "tune -L ok -m 51 IMAGE | 1 | 0 to 50",
        "tune -L ok -O ^embed IMAGE | 1 | when formatting",
        "tune -O imediate IMAGE | 2 | did you mean",
        "tune -U 12 IMAGE | 2 | not a UUID",
        "resize IMAGE min | 1 | --shrink",
        "resize IMAGE +7E | 1 | at most",
        "resize --shrink IMAGE | 2 | or min",
        "resize --shrink IMAGE 1G | 1 | leave out --shrink",
        "resize --shrink IMAGE 15M | 1 | least size is 16M",
        "freeze IMAGE -- true | 1 | not on a mounted"
      })
  void aRefusalChangesNothing(String command, int exit, String message) throws IOException {
    long before = image.checksum();
    Object[] words =
        Stream.of(command.split(" ")).map(word -> word.equals("IMAGE") ? image : word).toArray();
    assertThat(cffs(words).failure(exit)).contains(message);
    assertThat(image.checksum()).isEqualTo(before);
  }

  @Test
  void anImageAndItsJournalGrowAndShrinkTogether() {
    cffs("resize", image, "+1G").ok();
    assertThat(image.path()).hasSize(1088L << 20);
    assertThat(info("journalBytes")).isGreaterThan(7 << 20);

    assertThat(cffs("resize", "--shrink", image, "min").ok())
        .isEqualTo("Shrank from 1.06 GiB to 16 MiB.\n");
    assertThat(image.path()).hasSize(16 << 20);
    assertThat(info("journalBytes")).isEqualTo(1 << 20);
    assertThat(cffs("cat", image, "f").ok()).isEqualTo(CONTENT);
  }

  @Test
  void aFileIsCutOnlyIfNothingElseFollowsTheFileSystem() throws IOException {
    Files.write(image.path(), new byte[4096], StandardOpenOption.APPEND);
    cffs("resize", "--shrink", image, "48M").ok();
    assertThat(image.path()).hasSize(48 << 20);

    Files.writeString(image.path(), CONTENT, StandardOpenOption.APPEND);
    assertThat(cffs("resize", "--shrink", image, "32M").err()).contains("keeps its length");
    assertThat(info("sizeBytes")).isEqualTo(32 << 20);
    assertThat(image.path()).hasSize((48 << 20) + CONTENT.length());
  }

  @Test
  void scrubNamesADamagedFile() throws IOException {
    assertThat(cffs("scrub", image).ok()).contains("2 files", "nothing wrong");
    JsonObject where = cffs("where", "--json", "--image", image, "f").json();
    try (RandomAccessFile raw = new RandomAccessFile(image.path().toFile(), "rw")) {
      raw.seek(
          where.getAsJsonArray("extents").get(0).getAsJsonObject().get("offsetBytes").getAsLong());
      raw.write('!');
    }
    CffsRun run = cffs("scrub", image);
    assertThat(run.failure(1)).contains("damaged files");
    assertThat(run.out()).startsWith("/f: its content fails its checksum\n");
  }
}
