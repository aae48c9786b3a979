package org.cffs.mkfs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.api.TargetException;
import org.cffs.api.Timestamp;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One awkward tree, copied from a directory and from archives of every kind. */
class FillingTest {
  private static final String WITH_ATTRIBUTES = "--format=pax -S --xattrs --acls";

  private static Scratch scratch;
  private static Map<String, String> expected;

  @BeforeAll
  static void makeTree(@TempDir Path directory) throws IOException {
    scratch = new Scratch(directory);
    scratch.shell(
        """
        mkdir -p tree/empty tree/shared tree/$(printf 'deep%.0s/' {1..40})
        cd tree
        echo one > a; ln a shared/b; : > nothing; mkfifo fifo
        echo latin > $'caf\\xe9'; echo long > $(printf 'n%.0s' {1..254})$'\\xff'
        seq 100000 > large; chmod 4751 large
        for i in {1..30}; do echo $i | dd of=sparse bs=100k seek=$i status=none; done
        truncate -s 5M sparse
        ln -s $(printf 'x%.0s' {1..200}) dangling
        setfattr -n user.binary -v 0x00ff0ac3 a; setfattr -n 'user.a=b%' nothing
        setfattr -n user.top -v 0x01 .
        setfacl -m u:root:r,g:4321:rw large; chmod g+s shared; setfacl -dm u:1234:rwx shared
        touch -d @-1.25 a; touch -d @4294967296.123456789 large
        """);
    scratch.mkfs("-d @tree @reference");
    expected = scratch.describe("reference");
  }

  @Test
  void aDirectoryIsCopiedWithAllThatItsFilesHave() throws IOException {
    String owner = scratch.shell("echo $(id -u):$(id -g)");
    assertThat(expected)
        .hasSize(52)
        .containsEntry("./shared/b", "100644 2 " + owner + " {user.binary=00ff0ac3} one")
        .containsEntry("./nothing", "100644 1 " + owner + " {user.a=b%=} ")
        .containsEntry("./caf" + (char) 0xE9, "100644 1 " + owner + " {} latin")
        .containsEntry("./dangling", "120777 1 " + owner + " {} " + "x".repeat(200));
    assertThat(expected.get(".")).contains("user.top=01");
    assertThat(expected.get("./large")).startsWith("104771").contains("acl_access", " 588895#");
    assertThat(expected.get("./shared")).startsWith("42755").contains("acl_default");
    assertTimesAndHoles("reference");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--sparse-version=1.0",
        "--sparse-version=0.1 --gzip",
        "--sparse-version=0.0 --bzip2",
        "--xattrs-exclude=system.* --xz",
        "--zstd",
        "--lzma",
        "--use-compress-program=lz4",
        "--compress"
      })
  void aPaxArchiveGivesTheSameTree(String options) throws IOException {
    scratch.shell("rm -f a; tar -C tree " + WITH_ATTRIBUTES + " " + options + " -cf a.tar .");
    scratch.mkfs("-d @a.tar @a");
    assertThat(scratch.describe("a")).isEqualTo(expected);
    assertTimesAndHoles("a");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "bzip2", "xz", "lzma", "zstd", "lz4", "compress"})
  void aCompressedArchiveThatIsCutOffLeavesNoImage(String program) throws IOException {
    scratch.shell("tar -C tree -cf - large | " + program + " > cut; truncate -s -1000 cut");
    scratch.run("-d @cut @never").assertRefused(1, "cut: ");
    assertThat(scratch.path("never")).doesNotExist();
  }

  @Test
  void aGnuArchiveGivesWhatTarExtracts() throws IOException {
    scratch.shell("tar -C tree --format=gnu -Scf gnu.tar .; mkdir out; tar -C out -xpf gnu.tar");
    scratch.mkfs("-d @gnu.tar @gnu");
    scratch.mkfs("-d @out @extracted");
    assertThat(scratch.describe("gnu")).isEqualTo(scratch.describe("extracted"));
    assertThat(scratch.stat("gnu", "a").modified()).isEqualTo(new Timestamp(-2, 0));
  }

  @Test
  void theSameInputAndDateGiveTheSameBytes(@TempDir Path directory) throws IOException {
    Scratch fixed = new Scratch(directory);
    fixed.environment.put("SOURCE_DATE_EPOCH", "1000000000");
    scratch.shell("tar -C tree " + WITH_ATTRIBUTES + " -cf same.tar .");
    fixed.shell("head -c 16M /dev/urandom > second");
    String options = "-F -U 2f1c5a0e-7b34-4d1a-9c55-0e6d8a41b7f3 -d ";
    fixed.mkfs(options + scratch.path("tree") + " @first 16M");
    fixed.mkfs(options + scratch.path("same.tar") + " @second");
    assertThat(Files.mismatch(fixed.path("first"), fixed.path("second"))).isEqualTo(-1);
    assertThat(times(fixed.stat("first", "large"))).containsOnly(new Timestamp(1_000_000_000, 0));
    assertThat(times(fixed.stat("first", "a"))).containsOnly(new Timestamp(-2, 750_000_000));
  }

  @Test
  void anImageIsSizedToFitAndOneTooSmallIsNotLeftBehind() throws IOException {
    scratch.shell(
        "mkdir big; head -c 40M /dev/urandom | split -b 30000 - big/x; truncate -s 16M old");
    scratch.mkfs("-d @big @fitted");
    assertThat(scratch.inspect("fitted", 0, FileSystem::volume).sizeBytes())
        .isBetween(40L << 20, 52L << 20);
    scratch
        .run("-d @big @small 16M")
        .assertRefused(1, "cannot add './x", "no space", "needs about");
    assertThat(scratch.path("small")).doesNotExist();
    scratch.run("-d @big @old").assertRefused(1, "no space");
    assertThatThrownBy(() -> scratch.describe("old")).isInstanceOf(TargetException.class);
    scratch.mkfs("@old");
  }

  @ParameterizedTest
  @ValueSource(strings = {"@r", "@r.tar"})
  void excludedFilesAreLeftOutAndTheRestGetTheChosenOwner(String input, @TempDir Path directory)
      throws IOException {
    Scratch own = new Scratch(directory);
    own.shell(
        """
        mkdir -p r/tmp r/src/tmp r/src/cache; cd r; echo x > a.o; ln a.o kept
        touch tmp/t src/tmp/t src/b.o src/cache/c cache; tar --sort=name -cf ../r.tar .
        """);
    String options = " --exclude *.o --exclude /tmp/* --exclude cache/ --exclude no --owner 7:8 @a";
    assertThat(own.warnings("-d " + input + options))
        .contains("'no' matches nothing")
        .hasLineCount(1);
    assertThat(own.describe("a"))
        .containsOnlyKeys(".", "./kept", "./cache", "./tmp", "./src", "./src/tmp", "./src/tmp/t")
        .containsEntry("./kept", "100644 1 7:8 {} x")
        .allSatisfy((path, description) -> assertThat(description).contains(" 7:8 "));
  }

  @Test
  void anImageInsideItsOwnInputIsLeftOut() throws IOException {
    scratch.shell("mkdir own; truncate -s 16M own/image");
    scratch.mkfs("-d @own @own/image");
    assertThat(scratch.describe("own/image")).containsOnlyKeys(".");
  }

  private static List<Timestamp> times(Stat stat) {
    return List.of(stat.accessed(), stat.modified(), stat.changed(), stat.born());
  }

  private static void assertTimesAndHoles(String image) throws IOException {
    assertThat(scratch.stat(image, "a").modified()).isEqualTo(new Timestamp(-2, 750_000_000));
    assertThat(scratch.stat(image, "large").modified())
        .isEqualTo(new Timestamp(1L << 32, 123456789));
    assertThat(scratch.stat(image, "sparse").allocatedBytes()).isLessThan(256 << 10);
  }
}
