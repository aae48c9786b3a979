package org.cffs.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.admin.CffsRun.cffs;
import static org.cffs.admin.TestImage.bytes;
import static org.cffs.admin.TestImage.directory;
import static org.cffs.admin.TestImage.file;
import static org.cffs.api.FileSystem.ROOT;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.api.FileSystem;
import org.junit.jupiter.api.Test;

class LayoutCommandsTest extends ImageTestBase {
  private static final String CONTENT = "x".repeat(8192);

  @Test
  void placeLaysAListSideBySideAndNamesWhatIsMissing() throws IOException {
    image.change(
        fs -> {
          file(fs, directory(fs, ROOT, "a"), "1", CONTENT);
          file(fs, directory(fs, ROOT, "b"), "2", CONTENT);
          file(fs, ROOT, "3 ", CONTENT);
          file(fs, ROOT, "3", CONTENT);
        });
    CffsRun run =
        CffsRun.withInput(
            "/b/2 \r\n\r\n/gone\r\n/3 \r\n/a/1", "place", "--image", image, "-g", 2, "--from", "-");
    assertThat(run.failure(1)).contains("/gone: no such file");
    assertThat(run.out()).isEqualTo("Placed 3 files in or near cylinder group 2, and left 1.\n");
    long first = offset("/b/2");
    assertThat(first / TestImage.GROUP_BYTES).isEqualTo(2);
    assertThat(offset("/3 ")).isEqualTo(first + 8192);
    assertThat(offset("/a/1")).isEqualTo(first + 16384);
    assertThat(cffs("cat", image, "/3 ").ok()).isEqualTo(CONTENT);
  }

  @Test
  void aDirectoryBringsItsTreeToTheLeastUsedGroup() throws IOException {
    image.change(fs -> file(fs, directory(fs, directory(fs, ROOT, "a"), "b"), "f", CONTENT));
    long leastUsed = Long.parseLong(cffs("groups", "--least-used", image).ok().strip());
    assertThat(cffs("groups", image).ok())
        .hasLineCount(6)
        .endsWith("Least used: " + leastUsed + "\n");
    assertThat(cffs("place", "--json", "--image", image, "/a").json().get("placed").getAsInt())
        .isEqualTo(3);
    assertThat(offset("/a/b/f") / TestImage.GROUP_BYTES).isEqualTo(leastUsed);
    assertThat(cffs("where", "--image", image, "/a/b/f").ok())
        .contains("in cylinder group " + leastUsed);
  }

  @Test
  void aFullGroupFailsOnlyAStrictPlacement() throws IOException {
    image.change(fs -> file(fs, ROOT, "big", "b".repeat(17 << 20)));
    assertThat(cffs("place", "--image", image, "-g", 3, "--strict", "/big").failure(1))
        .contains("group 3 is full");
    assertThat(cffs("place", "--image", image, "-g", 4, "/big").failure(1)).contains("from 0 to 3");
    cffs("place", "--image", image, "-g", 3, "/big").ok();
  }

  @Test
  void defragRaisesTheScoreAndChangesNothingElse() throws IOException {
    image.change(LayoutCommandsTest::scatter);
    String listing = cffs("ls", "-R", "--json", image).ok();
    JsonObject before = cffs("layout", "--json", image).json();
    assertThat(betweenFiles(before)).isLessThan(0.2);
    assertThat(before.getAsJsonArray("worstDirectories").get(0).toString())
        .contains("\"path\":\"holes\"");
    assertThat(cffs("defrag", "--json", image).json().get("movedBytes").getAsLong()).isPositive();
    assertThat(betweenFiles(cffs("layout", "--json", image).json())).isGreaterThan(0.95);
    assertThat(cffs("ls", "-R", "--json", image).ok()).isEqualTo(listing);
    assertThat(cffs("defrag", image).ok()).isEqualTo("Examined 52 files and moved 0 B.\n");
  }

  @Test
  void aSecondDefragMovesNothingWhereSmallAndLargeFilesHaveMet() throws IOException {
    image.change(
        fs -> {
          long directory = directory(fs, ROOT, "d");
          for (int i = 0; i < 400; i++) {
            file(fs, directory, "f" + i, "x".repeat(i % 10 == 0 ? 80_000 : 60_000));
          }
          fs.sync();
          for (int i = 1; i < 400; i += 4) {
            fs.unlink(directory, bytes("f" + i));
          }
        });
    cffs("resize", image, "256M").ok();
    assertThat(
            cffs("defrag", "--json", "--image", image, "/d").json().get("movedBytes").getAsLong())
        .isGreaterThan(15 << 20);
    assertThat(cffs("defrag", "--image", image, "/d").ok()).endsWith("moved 0 B.\n");
  }

  @Test
  void theMapsEscapeNames() throws IOException {
    image.change(fs -> file(fs, directory(fs, ROOT, "<img src=x>{{map}}$1\033\377"), "f", CONTENT));
    assertThat(cffs("layout", image).ok()).contains("A <img src=x>{{map}}$1\\x1b\\xff", "AAAA");
    Path page = scratch.resolve("map.html");
    cffs("layout", "--html", page, "--image", image, "/").ok();
    cffs("layout", "--html", page, image).ok();
    assertThat(Files.readString(page))
        .contains("<title>&lt;img src=x&gt;{{map}}$1\\x1b\\xff")
        .doesNotContain("<img", "<script", "http:", "https:");
  }

  @Test
  void thePageIsNeverWrittenOverTheImageOrAnotherPage() throws IOException {
    Path other = Files.writeString(scratch.resolve("index.html"), "<!doctype html>\n<p>Mine</p>");
    assertThat(cffs("layout", "--html", other, image).failure(1)).contains("overwrite");
    assertThat(cffs("layout", "--html", image, image).failure(1)).contains("overwrite");
    cffs("info", image).ok();
  }

  private static void scatter(FileSystem fs) {
    long directory = directory(fs, ROOT, "holes");
    for (int i = 0; i < 100; i++) {
      file(fs, directory, "f" + i, CONTENT);
    }
    fs.sync();
    for (int i = 0; i < 100; i += 2) {
      fs.unlink(directory, bytes("f" + i));
    }
  }

  private static double betweenFiles(JsonObject layout) {
    return layout.getAsJsonObject("betweenFiles").get("score").getAsDouble();
  }

  private long offset(String path) {
    JsonObject where = cffs("where", "--json", "--image", image, path).json();
    return where.getAsJsonArray("extents").get(0).getAsJsonObject().get("offsetBytes").getAsLong();
  }
}
