package org.cffs.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.cffs.admin.CffsRun.cffs;
import static org.cffs.admin.TestImage.bytes;
import static org.cffs.admin.TestImage.directory;
import static org.cffs.admin.TestImage.file;
import static org.cffs.api.FileSystem.ROOT;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.Cffs;
import org.cffs.admin.image.Extraction;
import org.cffs.admin.session.RawPath;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.OpenOptions;
import org.cffs.api.Timestamp;
import org.cffs.internal.os.FileStatus;
import org.junit.jupiter.api.Test;

class ReadingImagesTest extends ImageTestBase {
  @Test
  void lsSortsAndEscapesNames() throws IOException {
    image.change(
        fs -> {
          file(fs, ROOT, "z\n\377", "");
          long inner = file(fs, directory(fs, ROOT, "d"), "inner", "12345");
          fs.change(
              Caller.ROOT,
              inner,
              new Change().permissions(04751).modified(new Timestamp(Long.MAX_VALUE, 0)));
          fs.symlink(Caller.ROOT, ROOT, bytes("a"), bytes("d"));
        });
    assertThat(cffs("ls", image).ok()).isEqualTo("a\nd\nz\\x0a\\xff\n");
    assertThat(cffs("ls", "-R", image).ok()).isEqualTo("a\nz\\x0a\\xff\nd\nd/inner\n");
    assertThat(cffs("ls", "-l", image, "a").ok()).startsWith("lrwxrwxrwx").endsWith("a -> d\n");
    assertThat(cffs("ls", "-l", image, "a/").ok())
        .matches("-rwsr-x--x +1 +0 +0 +5 @9223372036854775807 inner\n");
    assertThat(cffs("ls", "--json", image).anyJson().getAsJsonArray()).hasSize(3);
    assertThat(cffs("ls", image, "gone").failure(1)).contains("disk.img: gone: no such file");
  }

  @Test
  void catFollowsSymlinksInsideTheImageOnly() throws IOException {
    image.change(
        fs -> {
          file(fs, directory(fs, ROOT, "etc"), "passwd", "inside");
          fs.symlink(Caller.ROOT, ROOT, bytes("link"), bytes("/../../etc/passwd"));
        });
    assertThat(cffs("cat", image, "link").ok()).isEqualTo("inside");
    assertThat(cffs("cat", image, "etc").failure(1)).contains("is a directory");
  }

  @Test
  void aDamagedFileIsGivenOnlyBySalvage() throws IOException {
    AtomicLong offset = new AtomicLong();
    image.change(
        fs -> {
          file(fs, ROOT, "good", "g".repeat(2000));
          long bad = file(fs, ROOT, "bad", "b".repeat(2000));
          fs.sync();
          offset.set(fs.layout().where(bad).ranges().get(0).offsetBytes());
        });
    try (RandomAccessFile raw = new RandomAccessFile(image.path().toFile(), "rw")) {
      raw.seek(offset.get());
      raw.write('X');
    }
    CffsRun refused = cffs("cat", image, "bad");
    assertThat(refused.failure(1)).contains("--salvage");
    assertThat(refused.out()).isEmpty();
    CffsRun salvaged = cffs("cat", "--salvage", image, "bad");
    assertThat(salvaged.ok()).isEqualTo("X" + "b".repeat(1999));
    assertThat(salvaged.err()).contains("damaged");
    Path out = scratch.resolve("out");
    assertThat(cffs("extract", image, out).err()).contains("out/bad: ");
    assertThat(out.toFile().list()).containsExactly("good");
  }

  @Test
  void extractGoesOnPastADamagedBlockOfEntries() throws IOException {
    AtomicLong offset = new AtomicLong();
    image.change(
        fs -> {
          for (int n = 0; n < 54; n++) {
            file(fs, ROOT, "f" + n, "content");
          }
          fs.sync();
          offset.set(fs.layout().where(ROOT).ranges().get(0).offsetBytes());
        });
    try (RandomAccessFile raw = new RandomAccessFile(image.path().toFile(), "rw")) {
      raw.seek(offset.get() + 4096 + 100);
      raw.write('X');
    }
    Path out = scratch.resolve("out");
    assertThat(cffs("extract", image, out).err()).contains("damaged");
    assertThat(out.toFile().list()).hasSize(36).contains("f0", "f17", "f36", "f53");
  }

  @Test
  void lsAndExtractNameEachLinkToADamagedInodeAndGoOn() throws IOException {
    AtomicLong offset = new AtomicLong();
    image.change(
        fs -> {
          long[] files = new long[36];
          for (int n = 0; n < files.length; n++) {
            files[n] = file(fs, ROOT, "f" + n, "content");
          }
          fs.link(Caller.ROOT, files[20], ROOT, bytes("first"));
          file(fs, ROOT, "between", "content");
          fs.link(Caller.ROOT, files[21], ROOT, bytes("second"));
          fs.link(Caller.ROOT, files[22], ROOT, bytes("third"));
          file(fs, directory(fs, ROOT, "after"), "inner", "content");
          fs.sync();
          offset.set(fs.layout().where(ROOT).ranges().get(0).offsetBytes());
        });
    try (RandomAccessFile raw = new RandomAccessFile(image.path().toFile(), "rw")) {
      raw.seek(offset.get() + 4096 + 100);
      raw.write('X');
    }
    Path out = scratch.resolve("out");
    CffsRun listed = cffs("ls", image);
    for (CffsRun run : List.of(listed, cffs("extract", image, out))) {
      assertThat(run.exit()).isEqualTo(1);
      assertThat(run.err()).contains("entry 'first'", "entry 'second'", "entry 'third'");
    }
    assertThat(listed.out().lines()).hasSize(20).contains("between", "after");
    assertThat(out.toFile().list()).hasSize(20);
    assertThat(out.resolve("between")).hasContent("content");
    assertThat(out.resolve("after/inner")).hasContent("content");
  }

  @Test
  void anImageWithAJournalToReplayIsReadAndNotChanged() throws IOException {
    TestImage crashed = new TestImage(scratch.resolve("crashed.img"));
    try (Device device = Cffs.openDevice(image.path(), 0, true);
        FileSystem fs = Cffs.open(device, new OpenOptions().background(false))) {
      file(fs, ROOT, "f", "committed");
      fs.sync();
      Files.copy(image.path(), crashed.path());
    }
    long before = crashed.checksum();
    assertThat(cffs("ls", crashed).ok()).isEqualTo("f\n");
    assertThat(cffs("cat", crashed, "f").ok()).isEqualTo("committed");
    cffs("extract", crashed, scratch.resolve("out")).ok();
    cffs("layout", crashed).ok();
    assertThat(scratch.resolve("out/f")).hasContent("committed");
    assertThat(crashed.checksum()).isEqualTo(before);
  }

  @Test
  void extractKeepsLinksHolesModesAndTimes() throws IOException {
    Timestamp time = new Timestamp(1_000_000_000, 123_456_789);
    image.change(
        fs -> {
          long directory = directory(fs, ROOT, "d");
          long sparse = file(fs, directory, "sparse", "head");
          TestImage.write(fs, sparse, 1L << 30, "middle");
          fs.change(Caller.ROOT, sparse, new Change().sizeBytes(1L << 32));
          fs.link(Caller.ROOT, sparse, directory(fs, ROOT, "e"), bytes("twin"));
          fs.symlink(Caller.ROOT, ROOT, bytes("dangling"), bytes("../nowhere"));
          fs.change(Caller.ROOT, directory, new Change().permissions(0750).modified(time));
        });
    Path out = scratch.resolve("out");
    cffs("extract", image, out).ok();
    FileStatus sparse = FileStatus.of(out.resolve("d/sparse"));
    assertThat(sparse.isSameFile(FileStatus.of(out.resolve("e/twin")))).isTrue();
    assertThat(sparse.sizeBytes()).isEqualTo(1L << 32);
    assertThat(sparse.allocatedBytes()).isLessThan(1 << 20);
    try (RandomAccessFile file = new RandomAccessFile(out.resolve("d/sparse").toFile(), "r")) {
      file.seek(1L << 30);
      assertThat(file.read()).isEqualTo('m');
    }
    assertThat(Files.readSymbolicLink(out.resolve("dangling"))).hasToString("../nowhere");
    assertThat(FileStatus.of(out.resolve("d")).modified()).isEqualTo(time);
    assertThat(FileStatus.of(out.resolve("d")).mode() & 07777).isEqualTo(0750);
  }

  @Test
  void extractNeitherFollowsNorReplacesWhatIsThere() throws IOException {
    Path outside = Files.createDirectory(scratch.resolve("outside"));
    Path victim = Files.writeString(outside.resolve("victim"), "untouched");
    FileStatus victimBefore = FileStatus.of(victim);
    image.change(
        fs -> {
          file(fs, directory(fs, ROOT, "d"), "planted", "x");
          file(fs, ROOT, "f", "x");
          file(fs, ROOT, "new", "x");
          long link =
              fs.symlink(Caller.ROOT, ROOT, bytes("link"), bytes(victim.toString())).inode();
          fs.change(Caller.ROOT, link, new Change().uid(1234).modified(new Timestamp(1, 0)));
        });
    Path out = Files.createDirectory(scratch.resolve("out"));
    Files.setPosixFilePermissions(out, PosixFilePermissions.fromString("rwx--x---"));
    Files.createSymbolicLink(out.resolve("d"), outside);
    Files.createSymbolicLink(out.resolve("f"), victim);
    CffsRun run = cffs("extract", image, out);
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.err()).contains("out/d: file exists", "out/f: file exists");
    assertThat(out.resolve("new")).hasContent("x");
    assertThat(FileStatus.of(out).mode() & 07777).isEqualTo(0710);
    assertThat(outside.toFile().list()).containsExactly("victim");
    assertThat(FileStatus.of(victim)).isEqualTo(victimBefore);
  }

  @Test
  void extractTakesOneFileOrOneDirectory() throws IOException {
    image.change(fs -> file(fs, directory(fs, ROOT, "d"), "f", "x"));
    cffs("extract", image, "/d/f", scratch).ok();
    cffs("extract", image, "/d", scratch.resolve("out")).ok();
    assertThat(scratch.resolve("f")).hasContent("x");
    assertThat(scratch.resolve("out/f")).hasContent("x");
    assertThat(cffs("extract", image, "/gone", scratch.resolve("no")).failure(1)).contains("/gone");
    assertThat(scratch.resolve("no")).doesNotExist();
  }

  @Test
  void anInterruptedExtractionLeavesOnlyWholeFiles() throws IOException {
    image.change(
        fs -> {
          file(fs, ROOT, "first", "whole");
          long directory = directory(fs, ROOT, "d");
          file(fs, directory, "large", "x".repeat(3 << 20));
          file(fs, directory(fs, directory, "later"), "f", "");
        });
    Path out = scratch.resolve("out");
    List<String> problems = new ArrayList<>();
    AtomicBoolean asked = new AtomicBoolean();
    image.change(
        fs ->
            assertThatNoException()
                .isThrownBy(
                    () ->
                        Extraction.run(
                            fs,
                            RawPath.ROOT,
                            RawPath.of(out.toString()),
                            () ->
                                asked.getAndSet(
                                    asked.get() || Files.exists(out.resolve("d/large"))),
                            (path, cause) -> problems.add(path))));
    assertThat(problems).containsExactly(out + "/d/large");
    assertThat(out.resolve("first")).hasContent("whole");
    assertThat(out.resolve("d")).isEmptyDirectory();
    assertThat(FileStatus.of(out.resolve("d")).mode() & 07777).isEqualTo(0755);
  }
}
