package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.O_EXCL;
import static org.cffs.mount.posix.Flags.O_RDONLY;
import static org.cffs.mount.posix.Flags.O_RDWR;
import static org.cffs.mount.posix.Flags.O_TMPFILE;
import static org.cffs.mount.semantics.LibfuseLimit.HANDLES;
import static org.cffs.mount.semantics.LibfuseLimit.HIDDEN_NAMES;
import static org.cffs.mount.semantics.LibfuseLimit.INODE_PER_NAME;
import static org.cffs.mount.semantics.LibfuseLimit.TMPFILE;

import java.nio.file.Path;
import java.util.List;
import jnr.constants.platform.Errno;
import org.cffs.mount.posix.OpenFile;

/** A file's identity: its links, its number, its handle, and its life without a name. */
final class LinkScenarios extends Scenarios {
  LinkScenarios(Path path) {
    super(path);
  }

  @Scenario
  void twoNamesShowOneInode() {
    sh("mkdir other");
    for (String second : List.of("b", "other/c")) {
      String first = "a" + second.length();
      sh("printf one > %1$s; ln %1$s %2$s".formatted(first, second));
      long inode = dir.stat(first).inode();
      sh("printf two >> %1$s; chmod 600 %1$s".formatted(second));
      String line = inode + " 2 6 600";
      prints("stat -c '%i %h %s %a' " + first + " " + second, line + "\n" + line);
      holds(first, "onetwo");
    }
  }

  @Scenario(libfuse = INODE_PER_NAME)
  void twoNamesShareTheirPagesAndLocks() {
    dir.put("a", "old");
    dir.link("a", "b");
    try (OpenFile a = dir.open("a", O_RDWR);
        OpenFile b = dir.open("b", O_RDWR)) {
      assertThat(a.read(0, 3)).isEqualTo("old");
      b.write(0, "new");
      assertThat(a.read(0, 3)).isEqualTo("new");
      a.lockWhole();
      fails(Errno.EAGAIN, b::lockWhole);
    }
    holds("a", "new");
  }

  @Scenario
  void anyNameCanBeTheLastOne() {
    List<String> places = List.of("x/a", "x/b", "y/c", "z/d");
    sh("mkdir x y z");
    for (int last = 0; last < places.size(); last++) {
      String content = noise(3000 + last);
      String suffix = String.valueOf(last);
      String survivor = places.get(last) + suffix;
      dir.put("x/a" + suffix, content);
      long inode = dir.stat("x/a" + suffix).inode();
      places.stream().skip(1).forEach(place -> dir.link("x/a" + suffix, place + suffix));
      sh("sync .");
      places.stream()
          .map(it -> it + suffix)
          .filter(it -> !it.equals(survivor))
          .forEach(dir::unlink);
      prints("stat -c '%i %h' " + survivor, inode + " 1");
      holds(survivor, content);
    }
  }

  @Scenario
  void inodeNumbersLastThroughRenamesAndLinks() {
    sh("mkdir -p x/d y; echo text > x/f; ln -s target x/s");
    String numbers = sh("stat -c %i x/d x/f x/s");
    sh("mv x/d x/f x/s y; ln y/f x/g; rm y/f; mv x/g y/h; rmdir x; mv y z");
    prints("stat -c %i z/d z/h z/s", numbers);
  }

  @Scenario
  void directoriesCountTheirSubdirectories() {
    sh("mkdir -p a/{1,2,3} b; touch a/file; rmdir a/1; mv a/2 b; mkdir b/4");
    prints("stat -c %h . a b b/2", "4\n3\n4\n2");
    fails(Errno.EPERM, () -> dir.link("a", "c"));
    fails(Errno.ENOTEMPTY, () -> dir.rmdir("a"));
  }

  @Scenario
  void aFileTakes65000Names() {
    sh("touch f; mkdir d");
    for (int name = 2; name <= 65_000; name++) {
      dir.link("f", "d/" + name);
    }
    lasting(() -> fails(Errno.EMLINK, () -> dir.link("f", "more")));
    prints("ls; stat -c %h f", "d\nf\n65000");
  }

  @Scenario
  void symlinksAndFifosCanBeLinked() {
    sh("mkdir d; ln -s nowhere s; mkfifo p; ln -P s p d");
    prints("stat -c '%h %F' d/s d/p; readlink d/s", "2 symbolic link\n2 fifo\nnowhere");
  }

  @Scenario
  void anUnlinkedFileStaysUsable() {
    try (OpenFile file = dir.create("f")) {
      dir.unlink("f");
      file.write(noise(MIB));
      file.sync();
      file.truncate(70_000);
      assertThat(file.stat().sizeBytes()).isEqualTo(70_000);
      assertSameBytes(file.read(0, MIB), noise(MIB).substring(0, 70_000));
    }
    lasting(() -> fails(Errno.ENOENT, () -> dir.stat("f")));
  }

  @Scenario(libfuse = HIDDEN_NAMES)
  void anUnlinkedFileOutlivesItsDirectory() {
    dir.mkdir("d");
    try (OpenFile file = dir.create("d/f")) {
      dir.unlink("d/f");
      assertThat(dir.list("d")).isEmpty();
      dir.rmdir("d");
      file.write(noise(5000));
      file.sync();
      file.truncate(100);
      assertThat(file.stat().links()).isZero();
      assertThat(file.read(0, 5000)).isEqualTo(noise(5000).substring(0, 100));
      fails(Errno.ENOENT, () -> dir.link(file, "back"));
    }
    prints("ls -A", "");
  }

  @Scenario(libfuse = HANDLES)
  void aRemovedDirectoryStaysOpenButEmpty() {
    dir.mkdir("d");
    try (OpenFile removed = dir.open("d", O_RDONLY)) {
      dir.rmdir("d");
      assertThat(removed.stat().links()).isZero();
      fails(Errno.ENOENT, removed::listSome);
    }
    prints("ls -A", "");
  }

  @Scenario(libfuse = TMPFILE, linux = 601)
  void aTemporaryFileCanGetAName() {
    try (OpenFile named = dir.open(".", O_TMPFILE | O_RDWR, 0600);
        OpenFile dropped = dir.open(".", O_TMPFILE | O_RDWR | O_EXCL, 0600)) {
      named.write(noise(2000));
      dropped.write(noise(100_000));
      dropped.sync();
      assertThat(named.stat().links()).isZero();
      assertThat(dir.list(".")).isEmpty();
      dir.link(named, "f");
      fails(Errno.ENOENT, () -> dir.link(dropped, "g"));
    }
    prints("stat -c '%n %h %a' *", "f 1 600");
    holds("f", noise(2000));
  }

  /** After the remount, the kernel knows none of these inodes. */
  @Scenario(libfuse = HANDLES)
  void aHandleFindsItsFileWhereverItGoes() {
    sh("mkdir -p a/sub b; printf text > a/f; touch a/sub/inside");
    byte[] file = dir.handle("a/f");
    byte[] directory = dir.handle("a/sub");
    sh("mv a/f a/sub b; rmdir a");
    lasting(
        () -> {
          try (OpenFile found = dir.openHandle(file);
              OpenFile listed = dir.openHandle(directory)) {
            assertThat(found.read(0, 10)).isEqualTo("text");
            assertThat(listed.listRest()).extracting(OpenFile.Listed::name).contains("inside");
          }
        });
  }

  @Scenario
  void aHandleGoesStaleEvenIfItsNumberIsReused() {
    dir.put("f", "old");
    byte[] handle = dir.handle("f");
    sh("rm f; sync .; touch new{1..50}");
    lasting(() -> fails(Errno.ESTALE, () -> dir.openHandle(handle).close()));
  }
}
