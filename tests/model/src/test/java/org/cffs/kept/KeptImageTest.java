package org.cffs.kept;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.FileSystem.ROOT;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.OpenOptions;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.Stat;
import org.cffs.fsck.Fsck;
import org.cffs.model.posix.Bytes;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** If this fails, users' file systems would too: change the code, and never the archive. */
@ParameterizedClass
@ValueSource(strings = {"default", "no-features", "large-blocks"})
class KeptImageTest {
  private static final String ARCHIVE_SHA256 =
      "a3413f6cd2c6573f0d48b72a7a94ff893375ac8ef18577f82d7f76e58ee63b87";
  private static final String TRUNCATING = "/files/truncating ";
  private static final byte[] CHANGE = Bytes.random(1, 600);

  @Parameter private String name;
  private SparseImage image;
  private List<String> listing;

  @BeforeEach
  void load() throws IOException, NoSuchAlgorithmException {
    byte[] digest = MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(Kept.ARCHIVE));
    assertThat(HexFormat.of().formatHex(digest)).isEqualTo(ARCHIVE_SHA256);
    Kept kept = Kept.load(name);
    image = kept.image();
    listing = kept.listing();
  }

  @Test
  void readsAsItsListingSaysWithoutAWrite() throws IOException {
    SparseImage before = image.copy();

    assertThat(list()).containsExactlyElementsOf(listing);
    assertThat(Fsck.check(image.device())).isEmpty();
    assertThat(image.isUntouchedCopyOf(before)).isTrue();
  }

  @Test
  void fsckReplaysItToTheSameListing() throws IOException {
    assertThat(Fsck.repair(image.device())).isEmpty();

    assertThat(list())
        .containsExactlyElementsOf(
            listing.stream().map(line -> line.replace(" errors=true ", " errors=false ")).toList());
  }

  @Test
  void openingItForWritingFreesTheOrphansAndKeepsTheRest() throws IOException {
    open(false).close();

    List<String> after = list();
    assertThat(settledNames(after)).containsExactlyElementsOf(settledNames(listing));
    long named =
        after.stream()
            .filter(line -> line.startsWith("/"))
            .map(line -> line.split(" ")[1])
            .distinct()
            .count();
    assertThat(after.get(0)).contains(" files=" + named + " ");
    assertThat(after)
        .filteredOn(line -> line.startsWith(TRUNCATING))
        .allSatisfy(line -> assertThat(line).contains(" size=69632 allocated=69632 "));
    assertThat(Fsck.check(image.device())).isEmpty();
  }

  @Test
  void everyFileCanBeChangedAndThenDeleted() throws IOException {
    try (FileSystem fs = open(false)) {
      changeTree(fs, fs.stat(ROOT));
    }
    assertThat(Fsck.check(image.device())).isEmpty();

    try (FileSystem fs = open(false)) {
      checkAndEmpty(fs, ROOT);
      assertThat(fs.volume().files()).isOne();
    }
    assertThat(Fsck.check(image.device())).isEmpty();
  }

  private FileSystem open(boolean readOnly) {
    return Cffs.open(
        image.device(),
        new OpenOptions().readOnly(readOnly).background(false).accessTimes(AccessTimes.NEVER));
  }

  private List<String> list() {
    try (FileSystem fs = open(true)) {
      return ImageListing.of(fs);
    }
  }

  private static List<String> settledNames(List<String> lines) {
    return lines.stream()
        .filter(line -> line.startsWith("/") && !line.startsWith(TRUNCATING))
        .toList();
  }

  private static void changeTree(FileSystem fs, Stat stat) {
    if (stat.type() == FileType.REGULAR) {
      fs.write(Caller.ROOT, stat.inode(), 0, ByteBuffer.wrap(CHANGE));
    } else if (stat.type() == FileType.DIRECTORY) {
      fs.create(Caller.ROOT, stat.inode(), "new".getBytes(US_ASCII), FileType.REGULAR.bits(), 0, 0);
      ImageListing.entries(fs, stat.inode()).forEach(entry -> changeTree(fs, entry.stat()));
    }
  }

  private static void checkAndEmpty(FileSystem fs, long directory) {
    for (Entry entry : ImageListing.entries(fs, directory)) {
      long inode = entry.stat().inode();
      if (entry.stat().type() == FileType.REGULAR) {
        ByteBuffer start = ByteBuffer.allocate(CHANGE.length);
        fs.read(inode, 0, start);
        assertThat(start.array()).isEqualTo(CHANGE);
      }
      if (entry.stat().type() == FileType.DIRECTORY) {
        checkAndEmpty(fs, inode);
        fs.removeDirectory(directory, entry.name());
      } else {
        fs.unlink(directory, entry.name());
      }
    }
  }
}
