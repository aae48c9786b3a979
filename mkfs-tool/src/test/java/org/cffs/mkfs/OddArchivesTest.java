package org.cffs.mkfs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OddArchivesTest {
  private Scratch scratch;

  @BeforeEach
  void setUp(@TempDir Path directory) throws IOException {
    scratch = new Scratch(directory);
    scratch.environment.put("SOURCE_DATE_EPOCH", "0");
    scratch.shell("echo first > f; seq 5000 > g; mkdir d; echo inner > d/f");
  }

  @Test
  void laterEntriesWinAndMissingDirectoriesAreMade() throws IOException {
    scratch.shell(
        """
        add() { tar --format=ustar --owner=7 --group=8 --numeric-owner -Prf a.tar "$@"; }
        ln f link; add f link f; rm f; echo second > f; add f
        add --transform "s,^,/$(printf 'p%.0s' {1..120})/," f
        ln -s d via; add d/f via; add --transform s,f,via/new, f
        chmod 700 d; add --no-recursion d
        add -C / dev/null
        """);
    scratch.mkfs("-d @a.tar @a");
    Map<String, String> files = scratch.describe("a");
    assertThat(files)
        .containsEntry("./f", "100644 1 7:8 {} second")
        .containsEntry("./link", "100644 1 7:8 {} first")
        .containsEntry("./" + "p".repeat(120), "40755 2 0:0 {} 0")
        .containsEntry("./" + "p".repeat(120) + "/f", "100644 1 7:8 {} second")
        .containsEntry("./d", "40700 2 7:8 {} 0")
        .containsEntry("./dev/null", "20666 1 7:8 {} 100000003")
        .containsKeys("./d/f", "./d/new");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      value = {
        "tar cf a.tar f g && truncate -s 9000 a.tar; entry 'g': the archive is cut off",
        "tar czf a.tar f g && truncate -s 9000 a.tar; entry 'g': the archive is cut off",
        "tar czf a.tar f g && truncate -s -3 a.tar; after entry 'g': the archive is cut off",
        "tar cf a.tar f g && echo x | dd of=a.tar bs=1 seek=1030 conv=notrunc; after entry 'f': a header",
        "tar czf a.tar f && truncate -s 1K a.tar && tar cz g >> a.tar; data follows the end of the compressed",
        "tar cf a.tar f g && truncate -s 1100 a.tar; after entry 'f': the archive is cut off",
        "tar cf a.tar f g && truncate -s 600 a.tar; entry 'f': the archive is cut off",
        "tar -H pax -cf a.tar f && truncate -s 1024 a.tar; the archive is cut off",
        "tar c f g | lzip > a.tar && truncate -s -9 a.tar; cannot decompress it as lzip",
        "cp g a.tar; not a readable tar archive",
        "touch a.tar; not a readable tar archive",
        "tar -Pcf a.tar --transform s,^,../, f; entry '../f'",
        "ln -s $PWD/d s && tar cf a.tar s s/f; entry 's/f': its path leads through 's'",
        "ln -s ../d d/s && tar cf a.tar d/s d/s/f; entry 'd/s/f'",
        "ln -s s s && tar cf a.tar s --transform s,f,s/f, f; entry 's/f'",
        "tar cf a.tar d --transform s,^f,d, f; entry 'd': it would replace a directory",
        "ln f h && tar cf a.tar f h && tar --delete -f a.tar f; entry 'h': it links to 'f'",
      })
  void aBadArchiveIsRefusedBeforeTheTargetIsTouched(String maker, String message)
      throws IOException {
    scratch.mkfs("@a 16M");
    scratch.shell("cp a before; " + maker);
    scratch.run("-F -d @a.tar @a").assertRefused(1, "a.tar: ", message);
    assertThat(Files.mismatch(scratch.path("a"), scratch.path("before"))).isEqualTo(-1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tar -b1 -cf a.tar f g",
        "tar -b1 -cf a.tar f g; truncate -s -512 a.tar",
        "tar czf a.tar f g; truncate -s %10240 a.tar",
        "tar c f g | split -b 3000 --filter gzip > a.tar",
        "tar cjf a.tar f g; truncate -s +5001 a.tar",
        "tar c f g | split -b 3000 --filter bzip2 > a.tar",
        "tar -b1 -cf a.tar f g; truncate -s -900 a.tar",
        "tar -b4096 -czf a.tar f g",
        "tar cf a.tar f; tar cf b.tar g; tar -Af a.tar b.tar",
        "seq 9000 > h; tar cf a.tar f h g d; tar --delete -f a.tar h d"
      })
  void anyUsualPaddingMayFollowTheEndMark(String maker) throws IOException {
    scratch.shell(maker);
    assertThat(scratch.warnings("-d @a.tar @a")).isEmpty();
    assertThat(scratch.describe("a")).containsOnlyKeys(".", "./f", "./g");
  }

  /** The function "patch OFFSET TEXT" changes the first header, and mends its checksum. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      value = {
        "tar cf a.tar f g && truncate -s 1024 a.tar; no end mark",
        "tar c f g | head -c 1024 | gzip > a.tar || true; no end mark",
        "tar cf a.tar f g && dd if=/dev/zero of=a.tar seek=2 count=1 conv=notrunc; erased",
        "tar cf a.tar f g && dd if=/dev/zero of=a.tar seek=2 count=2 conv=notrunc; end mark",
        "tar cf a.tar f g && dd if=/dev/zero of=a.tar count=2 conv=notrunc; end mark",
        "tar cf a.tar f && tar c g >> a.tar; tar -A",
        "tar czf a.tar f && tar cz g >> a.tar; tar -A",
        "tar cf a.tar f && truncate -s 1536 a.tar && echo >> a.tar; end mark",
        "tar cf a.tar f && truncate -s 70M a.tar && tar c g >> a.tar; end mark",
        "tar cjf a.tar f && echo signature >> a.tar; end of the compressed stream",
        "tar cf a.tar f g && patch 156 Q; entry 'f': its type is unknown",
        "tar -H pax --pax-option SCHILY.acl.access:=user:nemo:r -cf a.tar f; names 'nemo'",
        "tar -H pax --pax-option SCHILY.acl.access:=user::r -cf a.tar f; posix_acl_access",
        "tar -H pax --pax-option SCHILY.fflags:=nodump -cf a.tar f; its file flags",
        "tar -H pax --pax-option SCHILY.xattr.user.a:=$(seq -s. 2000) -cf a.tar f; one block",
        "tar -H pax --pax-option SCHILY.xattr.com.apple.a:=1 -cf a.tar f; does not store",
        "tar cf a.tar f g && patch 100 '644\\0junk';",
        "tar cf a.tar f g && patch 124 '\\0 6 ';",
        "tar -H pax --pax-option uid:=4294967295 -cf a.tar f;",
        "ln f h && tar -Pcf a.tar --transform s,^,../,RSh f h;",
        "tar c f g | lzip > a.tar;",
        "tar c f g | lzop > a.tar;"
      })
  void whatTarExtractsIsTakenWithAWarningForWhatIsDropped(String maker, String warning)
      throws IOException {
    scratch.shell(
        """
        put() { printf "$2" | dd of=a.tar bs=1 seek=$1 conv=notrunc; }
        patch() {
          put "$@"; put 148 '        '
          put 148 "$(printf %06o $(( $(od -An -vtu1 -N512 a.tar | xargs | tr ' ' +) )))"
        }
        """
            + maker
            + "\nmkdir out; tar -C out -xf a.tar");
    String warnings = scratch.warnings("-d @a.tar @a");
    if (warning == null) {
      assertThat(warnings).isEmpty();
    } else {
      assertThat(warnings).contains(warning).hasLineCount(1);
    }
    scratch.mkfs("-d @out --owner 0:0 @extracted");
    scratch.mkfs("-F -d @a.tar --owner 0:0 @a");
    assertThat(scratch.describe("a")).isEqualTo(scratch.describe("extracted"));
  }

  @ParameterizedTest
  @CsvSource({"4096, 0", "0, 1048576", "4294967297, 3"})
  void aDeviceNumberThatLinuxCannotHoldIsRefused(long major, long minor) throws IOException {
    archiveDevice(major, minor);
    scratch.run("-d @a.tar @a").assertRefused(1, "entry 'dev/null'", major + ":" + minor);
  }

  @Test
  void theLargestDeviceNumberIsKept() throws IOException {
    archiveDevice(4095, 1048575);
    scratch.mkfs("-d @a.tar @a");
    assertThat(scratch.stat("a", "dev/null").device()).isEqualTo(4095L << 32 | 1048575);
  }

  private void archiveDevice(long major, long minor) throws IOException {
    scratch.shell(
        "tar -H pax --pax-option SCHILY.devmajor:=%d,SCHILY.devminor:=%d -cf a.tar -C / dev/null"
            .formatted(major, minor));
  }

  @Test
  void noDamageEndsInAnInternalError() throws IOException {
    scratch.shell(
        """
        truncate -s 1M s; echo end >> s; setfacl -m u:5:r f; setfattr -n user.a -v b f
        tar --format=pax --mtime=@1.5 --acls --xattrs --xattrs-exclude='system.*' -Sb1 -cf a.tar s f d
        """);
    byte[] whole = Files.readAllBytes(scratch.path("a.tar"));
    Random random = new Random(1);
    for (int round = 0; round < 300; round++) {
      byte[] damaged = Arrays.copyOf(whole, whole.length);
      int at;
      do {
        at = random.nextInt(whole.length);
      } while (whole[at] == 0);
      damaged[at] = (byte) "09-=\n \0/.x".charAt(random.nextInt(10));
      Files.write(scratch.path("b.tar"), damaged);
      Scratch.Outcome outcome = scratch.run("-n -d @b.tar @a");
      if (outcome.exit() != 0) {
        outcome.assertRefused(1, "b.tar: ");
      }
    }
  }
}
