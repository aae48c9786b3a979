package org.cffs.mount.install;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The tarball and the Debian package, used without changing this machine. */
class PackageTest {
  private static Workspace workspace;
  private static Path prefix;

  @BeforeAll
  static void buildAndUnpack() {
    Machine.requirePrograms("dpkg-deb");
    workspace = new Workspace();
    prefix = workspace.root().resolve("prefix");
    Command.shell(
            """
            "$1/scripts/package" --no-build .
            dpkg-deb -x cffs_*_all.deb deb
            odd=$'my c,ffs \\xc3\\xa9'
            mkdir "$odd"; tar -C "$odd" --strip-components=1 -xf cffs-*.tar.gz; ln -s "$odd" prefix
            """,
            Command.checkout())
        .in(workspace.root())
        .ok();
  }

  @AfterAll
  static void cleanUp() {
    if (workspace != null) {
      workspace.close();
    }
  }

  @Test
  void theTarballWorksFromAnOddPlaceWithAnEmptyEnvironment() {
    Machine.requireFuse();
    String output =
        shell(
            """
            image=$'d\\xc3\\xa9 ,.img'; mkdir mnt
            env -i "$1/bin/mkfs.cffs" -q "$image" 16M
            env -i "$1/bin/cffs-mount" "$image" mnt
            echo hello > mnt/file
            env -i "$1/bin/cffs-mount" -u mnt
            env -i "$1/bin/fsck.cffs" -fn "$image" > /dev/null
            env -i "$1/bin/cffs" cat "$image" /file
            """);
    assertThat(output).isEqualTo("hello\n");
  }

  @Test
  void anOrdinaryUsersUnreadableInputIsFoundBeforeTheTargetIsTouched() {
    Machine.requireRoot();
    String script =
        """
        mkdir tree; echo x > tree/secret; chmod 0 tree/secret; chmod 755 . tree
        "$1/bin/mkfs.cffs" -q disk 16M; chown 1000 disk; cp disk before
        setpriv --reuid 1000 --regid 1000 --clear-groups "$1/bin/mkfs.cffs" -F -d tree disk || true
        cmp disk before
        """;
    assertThat(shell(script)).isEqualTo("mkfs.cffs: cannot read tree/secret: permission denied\n");
  }

  @Test
  void noInstalledJavaPrintsAWarning() {
    Machine.require(Files.isDirectory(Path.of("/usr/lib/jvm")), "there is no /usr/lib/jvm");
    String script =
        """
        for home in $(readlink -f /usr/lib/jvm/* | sort -u); do
          JAVA_HOME=$home "$1/bin/mkfs.cffs" -qF image 16M
        done
        """;
    assertThat(shell(script)).isEmpty();
  }

  @Test
  void aJvmThatCannotStartDoesNotPassForARepair() {
    assertThat(shell("CFFS_JAVA_OPTS=-Xmx1k \"$1/bin/fsck.cffs\" x || echo \"exit $?\""))
        .endsWith("exit 8\n");
    assertThat(shell("\"$1/bin/fsck.cffs\" --nonsense || echo \"exit $?\"")).endsWith("exit 16\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"mkfs.cffs", "fsck.cffs", "cffs-mount", "cffs"})
  void eachCommandHasAPageWithExamplesAndCompletes(String name) {
    Machine.requirePrograms("groff");
    String page =
        shell("zcat \"$1/share/man/man8/" + name + ".8.gz\" | groff -ww -man -Tascii -P-cbou");
    assertThat(page).doesNotContain("warning:").containsPattern("EXAMPLES\n +" + name);
    String completion =
        """
        compopt() { if [[ $* == '+o default' ]]; then echo 'no file names'; fi; }
        set +eu; . "$1/share/bash-completion/completions/NAME"
        COMP_WORDS=(NAME --vers) COMP_CWORD=1 COMP_LINE='NAME --vers'
        $(complete -p NAME | sed 's/.*-F \\([^ ]*\\).*/\\1/'); echo "${COMPREPLY[@]}"
        """;
    assertThat(shell(completion.replace("NAME", name))).isEqualTo("--version\n");
  }

  /** The remaining errors need a licence and a maintainer, which are the owner's to choose. */
  @Test
  void lintianFindsNothingElse() {
    Machine.requirePrograms("lintian");
    String report =
        Command.shell("lintian --allow-root --fail-on none cffs_*_all.deb")
            .in(workspace.root())
            .ok();
    assertThat(report.lines().map(line -> line.split(" ")[2]))
        .isSubsetOf(
            "bogus-mail-host",
            "bogus-mail-host-in-debian-changelog",
            "no-copyright-file",
            "root-in-contact");
  }

  @Test
  void everyBundledLibraryHasItsNotice() throws IOException {
    String notices = Files.readString(prefix.resolve("share/doc/cffs/notices/NOTICE"));
    Set<String> libraries = new TreeSet<>();
    try (DirectoryStream<Path> jars =
        Files.newDirectoryStream(prefix.resolve("share/cffs"), "*.jar")) {
      for (Path jar : jars) {
        try (ZipFile zip = new ZipFile(jar.toFile())) {
          if (zip.getEntry("org/cffs/") == null) {
            libraries.add(jar.getFileName().toString());
          }
          ZipEntry notice = zip.getEntry("META-INF/NOTICE.txt");
          if (notice != null) {
            assertThat(notices)
                .containsIgnoringWhitespaces(
                    new String(zip.getInputStream(notice).readAllBytes(), UTF_8));
          }
        }
      }
    }
    assertThat(Pattern.compile("\\S+\\.jar").matcher(notices).results().map(MatchResult::group))
        .containsExactlyInAnyOrderElementsOf(libraries);
  }

  /** The package's files are laid over /usr in a mount namespace that ends with the script. */
  @Test
  void theSystemsOwnToolsFindThePackage() {
    Machine.requireRoot();
    Machine.requireFuse();
    String script =
        """
        # This namespace's copies of other mounts would keep their daemons from ending.
        umount --all --lazy --internal-only --no-canonicalize --types fuse.cffs,fuseblk.cffs || true
        mount -t overlay -o "lowerdir=$1/deb/usr:/usr" overlay /usr
        trap 'umount -l mnt 2> /dev/null || true' EXIT
        mkdir mnt; truncate -s 32M image
        mkfs -t cffs -q image
        mkfs -t fuse.cffs -q -F image
        echo "$PWD/image $PWD/mnt cffs defaults,noauto,nofail,_netdev,user,x-systemd.automount 0 2" > fstab
        mount --fake -T fstab "$PWD/mnt"; mountpoint mnt || true
        round() {
          mount "$@"; findmnt -no FSTYPE mnt; echo line >> mnt/file; umount mnt
          cp image copy; cffs cat copy /file | wc -l
        }
        round -t cffs image mnt
        round -T fstab "$PWD/mnt"
        round -t fuse.cffs image mnt -o noatime
        mount -nv -t fuse.cffs -o ro,noatime image mnt > /dev/null
        findmnt -no VFS-OPTIONS mnt; umount mnt
        # Given an offset, mount(8) sets up the loop device itself.
        { head -c 1M /dev/zero; cat image; } > partitioned
        mount -t cffs -o offset=1M partitioned mnt; wc -l < mnt/file; umount mnt
        # Without a loop device the kernel does not wait for the daemon, and the helper must.
        mount --bind /dev/null /dev/loop-control
        round -t cffs image mnt
        fsck -T -t cffs "$PWD/image" -fn > /dev/null
        """;
    String output =
        Command.of("unshare", "--mount", "bash", "-euo", "pipefail", "-c", script, "bash")
            .with(workspace.root())
            .in(workspace.directory())
            .ok();
    assertThat(output)
        .isEqualToNormalizingWhitespace(
            """
            mnt is not a mountpoint
            fuseblk.cffs 1 fuseblk.cffs 2 fuseblk.cffs 3
            ro,noatime
            3
            fuse.cffs 4
            """);
  }

  private static String shell(String script) {
    return Command.shell("exec 2>&1\n" + script, prefix).in(workspace.directory()).ok();
  }
}
