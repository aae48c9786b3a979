package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.RandomAccessFile;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.stream.Stream;
import org.cffs.api.FormatOptions;
import org.cffs.cli.Cli;
import org.cffs.cli.ExitCodes;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Superblock;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FsckCommandTest {
  private static final FileTime LONG_AGO = FileTime.fromMillis(0);

  @TempDir Path directory;
  private Path image;
  private String output;

  private void given(SparseImage disk) throws IOException {
    given(disk, 0);
  }

  private void given(SparseImage disk, long offsetBytes) throws IOException {
    image = Files.createTempFile(directory, "fsck", ".img");
    try (RandomAccessFile out = new RandomAccessFile(image.toFile(), "rw")) {
      out.setLength(offsetBytes + disk.sizeBytes());
      for (long page : disk.writtenPages()) {
        out.seek(offsetBytes + page);
        out.write(disk.get(page, SparseImage.PAGE_BYTES));
      }
    }
    Files.setLastModifiedTime(image, LONG_AGO);
  }

  private void given(Problem problem) throws IOException {
    given(Damage.causing(problem).image());
  }

  private int fsck(String... options) {
    return answering("", options);
  }

  private int answering(String answers, String... options) {
    StringWriter text = new StringWriter();
    int code =
        Cli.commandLine(
                new FsckCommand(new BufferedReader(new StringReader(answers))), ExitCodes.FSCK)
            .setOut(new PrintWriter(text))
            .setErr(new PrintWriter(text))
            .execute(
                Stream.concat(Stream.of(options), Stream.of(image.toString()))
                    .toArray(String[]::new));
    output = text.toString();
    return code;
  }

  private void assertUnchanged() throws IOException {
    assertThat(Files.getLastModifiedTime(image)).isEqualTo(LONG_AGO);
  }

  @Test
  void aCleanImageIsOneLineAndIsNotWrittenInAnyMode() throws IOException {
    given(Sample.USUAL.clean());
    for (String mode :
        new String[] {"-n", "-p", "-a", "-y", "-f", "-pf", "-C0", "-C-3", "-fyC0", "-r"}) {
      assertThat(fsck(mode)).isZero();
      assertThat(output).hasLineCount(1).contains("clean", " files");
    }
    assertUnchanged();
  }

  @Test
  void aCrashIsNotDamage() throws IOException {
    given(Sample.USUAL.crashed());
    assertThat(fsck("-n")).isZero();
    assertThat(output).contains("not closed cleanly");
    assertUnchanged();
    assertThat(fsck("-p")).isZero();
    assertThat(fsck("-n")).isZero();
    assertThat(output).hasLineCount(1);
  }

  @Test
  void onlyPreeningSkipsAnImageThatIsMarkedClean() throws IOException {
    given(Problem.LOCATOR);
    assertThat(fsck("-p")).isZero();
    assertThat(fsck("-n")).isEqualTo(4);
    assertUnchanged();
    assertThat(fsck("-p", "-f")).isEqualTo(1);
    assertThat(fsck("-n")).isZero();
  }

  @Test
  void theErrorsBitForcesACheckThatClearsIt() throws IOException {
    SparseImage disk = Sample.USUAL.clean();
    Damage.setState(disk, Superblock.ERRORS);
    given(disk);
    assertThat(fsck("-n")).isZero();
    assertThat(output).contains("marked as having errors");
    assertThat(fsck("-a")).isEqualTo(1);
    assertThat(fsck("-n")).isZero();
    assertThat(output).doesNotContain("errors");
  }

  @Test
  void preeningStopsAtWhatWouldLoseSomething() throws IOException {
    given(Problem.DIRECTORY_BLOCK);
    assertThat(fsck("-pf")).isEqualTo(4);
    assertThat(output).contains("without -p");
    assertUnchanged();
    assertThat(fsck("-y")).isEqualTo(1);
    assertThat(fsck("-y")).isZero();
  }

  @Test
  void aPersonSeesTheCauseAndTheLossAndIsAskedOnce() throws IOException {
    given(Problem.DIRECTORY_BLOCK);
    assertThat(answering("what\nn\n")).isEqualTo(4);
    assertThat(output)
        .startsWith("a directory is damaged")
        .containsSubsequence(
            "a file is lost", "a free map is wrong", "Repair? [Y/n]", "Please answer");
    assertThat(answering("")).isEqualTo(4);
    assertUnchanged();
    assertThat(answering("y\n")).isEqualTo(1);
    assertThat(output).containsOnlyOnce("?");
    assertThat(fsck("-n")).isZero();
  }

  @Test
  void damagedContentIsSalvagedOnlyOnRequest() throws IOException {
    given(Problem.CONTENT);
    assertThat(fsck("-y")).isEqualTo(4);
    assertThat(output).contains("fails its checksum: /a/small", "--salvage");
    assertThat(answering("\n")).isEqualTo(4);
    assertUnchanged();
    assertThat(answering("y\n")).isEqualTo(1);
    assertThat(fsck("-n")).isZero();

    given(
        Surgeon.operate(
            Damage.causing(Problem.CONTENT).image(), Damage.causing(Problem.TOTALS).cause()));
    assertThat(fsck("-y")).isEqualTo(4 | 1);
    assertThat(fsck("-y", "--salvage")).isEqualTo(1);
    assertThat(fsck("-n")).isZero();
  }

  @Test
  void namesCannotSteerTheTerminal() throws IOException {
    SparseImage disk = Sample.USUAL.clean();
    String path = "/\033[2J\n\377";
    PathView.use(disk, tree -> tree.put(path, 500));
    given(Surgeon.operate(disk, s -> s.disk.flip(s.dataAddress(path))));
    assertThat(fsck("-n")).isEqualTo(4);
    assertThat(output).contains("/\\x1b[2J\\x0a\\xff");
  }

  @Test
  void aSuperblockCopyIsUsedUnlessAnotherFileSystemIsThere() throws IOException {
    given(Problem.SUPERBLOCK);
    assertThat(fsck("-p")).isEqualTo(1);

    SparseImage disk = Damage.causing(Problem.SUPERBLOCK).image();
    disk.put(0, PathView.bytes("XFSB"));
    given(disk);
    assertThat(fsck("-y")).isEqualTo(8);
    assertThat(output).hasLineCount(1).contains("holds xfs");
    assertUnchanged();
  }

  @Test
  void aTargetThatCannotBeCheckedGetsOneLine() throws IOException {
    assertRefused(new SparseImage(0), "is empty");
    assertRefused(new SparseImage(20 << 20), "no C-FFS superblock");
    assertRefused(withSuperblockField(12, 2), "newer format");
    assertRefused(withSuperblockField(20, 1 << 30), "can only read");
    assertRefused(withSuperblockField(40, 64 << 20), "truncated");
    image = directory.resolve("missing");
    assertThat(fsck("-n")).isEqualTo(8);
  }

  private void assertRefused(SparseImage disk, String reason) throws IOException {
    given(disk);
    for (String mode : new String[] {"-n", "-y"}) {
      assertThat(fsck(mode)).isEqualTo(8);
      assertThat(output).hasLineCount(1).contains(image.toString(), reason);
    }
    assertUnchanged();
  }

  private static SparseImage withSuperblockField(int offset, int value) {
    SparseImage disk = Sample.USUAL.clean();
    Block sector = new Block(disk.get(0, Superblock.BYTES));
    sector.putInt(offset, value);
    disk.put(0, Surgeon.sealSuperblock(sector));
    return disk;
  }

  @Test
  void anOffsetFindsAFileSystemInsideADisk() throws IOException {
    given(Sample.format(16 << 20, new FormatOptions()), 1 << 20);
    assertThat(fsck("-n")).isEqualTo(8);
    assertThat(fsck("-nv", "--offset", "1M")).isZero();
  }

  @Test
  void optionsThatContradictAreAUsageError() {
    image = directory;
    assertThat(fsck("-n", "-y")).isEqualTo(16);
    assertThat(fsck("-n", "--salvage")).isEqualTo(16);
    assertThat(fsck("-z")).isEqualTo(16);
  }
}
