package org.cffs.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.admin.CffsRun.cffs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.cffs.Cffs;
import org.cffs.api.FileSystem;
import org.cffs.api.InodeFlag;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** cffs import, export and rm on an unmounted image. */
class WholeTreeCommandsTest extends ImageTestBase {
  private Path source;

  @BeforeEach
  void importATree() throws IOException {
    source = Files.createDirectories(scratch.resolve("source/sub")).getParent();
    Files.writeString(source.resolve("sub/f"), "text");
    Files.createSymbolicLink(source.resolve("link"), Path.of("sub"));
    onImage("import", source, "/d").ok();
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz", "a.tar.bz2", "a.tar.xz", "a.tar.zst", "nameless"})
  void anArchiveIsUnpackedWhateverItIsCalledUnlessItIsWantedAsAFile(String name)
      throws IOException {
    Path archive = scratch.resolve(name);
    onImage("export", "/d", archive).ok();
    onImage("import", archive, "/copy").ok();
    onImage("import", "--no-unpack", archive, "/file").ok();
    assertThat(cffs("cat", image, "/copy/link/f").ok()).isEqualTo("text");
    cffs("extract", image, "/file", "/d/sub", scratch.resolve("out")).ok();
    assertThat(scratch.resolve("out/file")).hasSameBinaryContentAs(archive);
    assertThat(scratch.resolve("out/sub/f")).hasContent("text");
  }

  @Test
  void pathsOfAnyLengthSurviveInAnArchiveThatAnotherReaderTakes() throws IOException {
    Random random = new Random(1);
    List<String> paths = new ArrayList<>(List.of("./"));
    image.change(
        fs -> {
          long directory = TestImage.directory(fs, FileSystem.ROOT, "top");
          String path = "./";
          for (int depth = 0; depth < 12; depth++) {
            for (int length = 1; length < 200; length += 1 + random.nextInt(3)) {
              TestImage.file(fs, directory, "f".repeat(length), "");
              paths.add(path + "f".repeat(length));
            }
            String name = "d".repeat(1 + random.nextInt(150));
            directory = TestImage.directory(fs, directory, name);
            path += name + "/";
            paths.add(path);
          }
        });
    assertThat(exportedNames("/top")).containsExactlyElementsOf(paths);
  }

  @Test
  void exportFollowsTheDiskAndNotTheListing() throws IOException {
    image.change(
        fs -> {
          long top = TestImage.directory(fs, FileSystem.ROOT, "top");
          List<Long> files =
              List.of(TestImage.file(fs, top, "a", ""), TestImage.file(fs, top, "b", ""));
          for (long file : List.of(files.get(1), files.get(0))) {
            TestImage.write(fs, file, 0, "x".repeat(3000));
            fs.sync();
          }
        });
    assertThat(exportedNames("/top")).containsExactly("./", "./b", "./a");
  }

  @Test
  void rmTakesALinkAndNotItsTargetAndGoesOnAfterAFailure() {
    assertThat(onImage("rm", "/d/missing", "/d/link").failure(1)).contains("no such file");
    assertThat(cffs("ls", image, "/d").ok()).isEqualTo("sub\n");
    onImage("rm", "-rf", "/no/such", "/d/").ok();
    assertThat(cffs("info", "--json", image).json().get("files").getAsLong()).isEqualTo(1);
  }

  @Test
  void aProtectedFileKeepsItsWholeTreeButAProtectedRootHindersNothingBelowIt() throws IOException {
    for (InodeFlag flag : List.of(InodeFlag.IMMUTABLE, InodeFlag.APPEND_ONLY)) {
      setFlags("/", Set.of(flag));
      onImage("import", source, "/d/copy").ok();
      setFlags("/d/copy/sub/f", Set.of(flag));
      assertThat(onImage("rm", "-r", "/d/copy").failure(1)).contains("sub/f: it is immutable or");
      assertThat(cffs("cat", image, "/d/copy/link/f").ok()).isEqualTo("text");
      setFlags("/d/copy/sub/f", Set.of());
      onImage("rm", "-r", "/d/copy").ok();
      assertThat(onImage("rm", "-r", "/d").failure(1)).contains("not permitted");
      assertThat(cffs("info", "--json", image).json().get("files").getAsLong()).isEqualTo(5);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "import @source /d | exists already",
        "import @source /d/link | exists already",
        "import @source /no/new | directory does not exist",
        "import @source /d/sub/f/new | not a directory",
        "import @source / | must end in a name",
        "import @missing /new | no such file",
        "import @bad.tar /new | not a readable tar archive",
        "import @source/sub/f /new/ | no such directory",
        "export /no @out.tar | no such file",
        "export /d @source/sub/f | holds something else",
        "export /d @disk.img | the image that is being read",
        "export /d @source | is a directory",
        "export /d @no/out.tar | out.tar: no such file",
        "export /d @out.tar.lz | use a pipe",
        "rm /d | give -r",
        "rm -r / | must end in a name",
        "rm -r /d/sub/.. | must end in a name",
        "rm -r /d/link/ | not a directory"
      })
  void aMistakeGetsOneLineAndChangesNothing(String arguments, String cause) throws IOException {
    Files.writeString(scratch.resolve("bad.tar"), "not one");
    long before = image.checksum();
    Object[] words = arguments.replace("@", scratch + "/").split(" ");
    assertThat(onImage(words).failure(1)).contains(cause);
    assertThat(image.checksum()).isEqualTo(before);
    assertThat(scratch.toFile().list()).containsOnly("source", "disk.img", "bad.tar");
    assertThat(source.resolve("sub/f")).hasContent("text");
  }

  private void setFlags(String path, Set<InodeFlag> flags) throws IOException {
    image.change(fs -> fs.setFlags(Cffs.resolve(fs, TestImage.bytes(path), true).inode(), flags));
  }

  private List<String> exportedNames(String path) throws IOException {
    Path archive = scratch.resolve("out.tar");
    onImage("export", path, archive).ok();
    List<String> names = new ArrayList<>();
    try (var in = new TarArchiveInputStream(Files.newInputStream(archive))) {
      for (TarArchiveEntry entry; (entry = in.getNextEntry()) != null; ) {
        names.add(entry.getName());
      }
    }
    return names;
  }

  private CffsRun onImage(Object... arguments) {
    List<Object> words = new ArrayList<>(List.of(arguments));
    words.addAll(List.of("--image", image));
    return cffs(words.toArray());
  }
}
