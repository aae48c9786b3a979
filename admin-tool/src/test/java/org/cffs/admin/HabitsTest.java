package org.cffs.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.admin.CffsRun.cffs;
import static org.cffs.admin.TestImage.directory;
import static org.cffs.admin.TestImage.file;
import static org.cffs.api.FileSystem.ROOT;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What people type because other tools have taught them to. */
class HabitsTest extends ImageTestBase {
  @BeforeEach
  void fill() throws IOException {
    image.change(
        fs -> {
          file(fs, directory(fs, ROOT, "a"), "one", "1".repeat(2048));
          file(fs, directory(fs, ROOT, "b"), "two", "2");
          file(fs, ROOT, ".hidden", "h".repeat(9000));
        });
  }

  @ParameterizedTest
  @CsvSource({
    "help,Usage: cffs [",
    "help ls,cffs ls [",
    "ls -h,cffs ls [",
    "help help,Usage: cffs [",
    "version,C-FFS"
  })
  void helpIsFoundHoweverItIsAskedFor(String arguments, String expected) {
    assertThat(cffs((Object[]) arguments.split(" ")).ok()).contains(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "mount a.img m,cffs-mount IMAGE",
    "fsck a.img,fsck.cffs",
    "a.img info,cffs info a.img",
    "a.img ls /,cffs ls a.img",
    "help qouta,did you mean 'quota'",
    "zebra,cffs --help"
  })
  void aWordThatIsNoCommandLeadsToTheRightOne(String arguments, String expected) {
    assertThat(cffs((Object[]) arguments.split(" ")).failure(2)).contains(expected);
  }

  @Test
  void lsTakesItsUsualFlags() {
    assertThat(cffs("ls", "-la", image).ok()).isEqualTo(cffs("ls", "-l", image).ok());
    assertThat(cffs("ls", "-lh", image, "/a").ok()).contains(" 2KiB ");
    assertThat(cffs("ls", "-1r", image).ok()).isEqualTo("b\na\n.hidden\n");
    assertThat(cffs("ls", "-Sr", image).ok()).isEqualTo("b\na\n.hidden\n");
    assertThat(cffs("ls", "-di", image, "/").ok()).isEqualTo("1 /\n");
  }

  @Test
  void aCountMayHaveASuffix() {
    assertThat(cffs("quota", "--json", "-u", 7, "--hard-files", "10k", image).ok())
        .contains("\"hard\": 10000");
  }

  @Test
  void theImageComesFirstOrAfterItsOption() {
    for (String command : List.of("ls", "cat", "layout", "defrag")) {
      assertThat(cffs(command, "--image", image, "/a/one", "/b/two").ok())
          .isEqualTo(cffs(command, image, "/a/one", "/b/two").ok());
    }
    assertThat(cffs("ls", "--image", image).ok()).isEqualTo(cffs("ls", image).ok());
  }

  @Test
  void severalPathsAreAllDoneThoughOneIsMissing() {
    assertThat(cffs("cat", image, "/b/two", "/gone", "/b/two").out()).isEqualTo("22");
    assertThat(cffs("ls", image, "/a", "/gone", "b/").out()).isEqualTo("/a/one\nb/two\n");
    assertThat(cffs("ls", "--json", image, "/a", "/b").anyJson().getAsJsonArray()).hasSize(2);
    assertThat(cffs("defrag", "--json", image, "/a", "/b").json().get("examined").getAsInt())
        .isEqualTo(4);
    for (String command : List.of("where", "layout")) {
      JsonArray reports =
          cffs(command, "--json", "--image", image, "/a", "/b").anyJson().getAsJsonArray();
      JsonObject second = reports.get(1).getAsJsonObject();
      assertThat(second.remove("path").getAsString()).isEqualTo("/b");
      assertThat(second).isEqualTo(cffs(command, "--json", "--image", image, "/b").json());
      assertThat(cffs(command, "--image", image, "/gone", "/a").failure(1))
          .contains("/gone: no such file");
    }
  }

  @Test
  void aGroupGivenAsAPathPlacesNothing() {
    String before = cffs("where", "--image", image, "/a", "/a/one").ok();
    assertThat(cffs("place", "--image", image, "/a", 3).failure(2)).contains("--group 3");
    assertThat(cffs("where", "--image", image, "/a", "/a/one").ok()).isEqualTo(before);
  }

  @Test
  void aPlacementCanBeUndone() {
    cffs("place", "--image", image, "-g", 3, "/a/one").ok();
    assertThat(cffs("place", "--undo", "--image", image, "/").ok()).contains("of 1 file.");

    assertThat(cffs("where", "--json", "--image", image, "/a/one").ok())
        .contains("\"placement\": null")
        .doesNotContain("\"cylinderGroup\": 3");
  }

  @Test
  void whatIsNotCffsIsCalledWhatItIs() throws IOException {
    assertThat(info(new byte[3])).contains("3 bytes").doesNotContain("empty", "mkfs");
    assertThat(info(new byte[1 << 20])).contains("nor a copy").doesNotContain("fsck");
    assertThat(info(ByteBuffer.allocate(1 << 20).putShort(0x438, (short) 0x53ef).array()))
        .contains("holds ext2/3/4");

    byte[] whole = Files.readAllBytes(image.path());
    ByteBuffer disk = ByteBuffer.allocate(2 << 20).put(1 << 20, whole, 0, 512);
    disk.putShort(510, (short) 0x55aa).putInt(446 + 8, Integer.reverseBytes(2048));
    assertThat(info(disk.array())).contains("partition table", "--offset 1048576");

    Arrays.fill(whole, 0, 512, (byte) 0);
    assertThat(info(whole)).contains("a copy remains; run fsck.cffs");
  }

  private String info(byte[] content) throws IOException {
    return cffs("info", Files.write(scratch.resolve("other"), content)).failure(1);
  }
}
