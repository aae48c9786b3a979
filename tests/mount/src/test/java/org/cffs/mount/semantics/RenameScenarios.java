package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.O_RDONLY;
import static org.cffs.mount.posix.Flags.RENAME_EXCHANGE;
import static org.cffs.mount.posix.Flags.RENAME_NOREPLACE;
import static org.cffs.mount.posix.Flags.RENAME_WHITEOUT;
import static org.cffs.mount.semantics.LibfuseLimit.HANDLES;
import static org.cffs.mount.semantics.LibfuseLimit.RENAME_FLAGS;

import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import jnr.constants.platform.Errno;
import org.cffs.mount.posix.OpenFile;

/** Rename, with its flags and its refusals. */
final class RenameScenarios extends Scenarios {
  RenameScenarios(Path path) {
    super(path);
  }

  @Scenario
  void aReplacedFileStaysReadable() {
    dir.put("f", noise(5000));
    dir.put("new", "new");
    try (OpenFile old = dir.open("f", O_RDONLY)) {
      dir.rename("new", "f", 0);
      sh("sync .");
      assertThat(old.read(0, 6000)).isEqualTo(noise(5000));
    }
    holds("f", "new");
  }

  @Scenario(libfuse = HANDLES)
  void aReplacedNameIsNeverMissing() {
    dir.put("f", "version 0");
    CompletableFuture<?> replacing =
        CompletableFuture.runAsync(
            () -> {
              for (int version = 1; version <= 300; version++) {
                dir.put("new", "version " + version);
                dir.rename("new", "f", 0);
              }
            });
    while (!replacing.isDone()) {
      assertThat(dir.get("f")).matches("version \\d+");
    }
    replacing.join();
    holds("f", "version 300");
  }

  @Scenario
  void noReplaceSparesAnExistingName() {
    sh("printf a > a; printf b > b");
    fails(Errno.EEXIST, () -> dir.rename("a", "b", RENAME_NOREPLACE));
    prints("cat a b", "ab");
  }

  @Scenario(libfuse = RENAME_FLAGS)
  void aWhiteoutTakesTheOldName() {
    sh("mkdir d e; printf one > d/f; printf two > e/f; printf three > g");
    fails(Errno.EEXIST, () -> dir.rename("d/f", "e/f", RENAME_WHITEOUT | RENAME_NOREPLACE));
    dir.rename("d/f", "e/f", RENAME_WHITEOUT);
    dir.rename("g", "h", RENAME_WHITEOUT | RENAME_NOREPLACE);
    prints("stat -c %A,%t:%T d/f g; cat e/f h", "c---------,0:0\nc---------,0:0\nonethree");
  }

  @Scenario(libfuse = RENAME_FLAGS)
  void noReplaceTakesAFreeName() {
    dir.put("a", "a");
    dir.rename("a", "b", RENAME_NOREPLACE);
    prints("ls; cat b", "b\na");
  }

  @Scenario(libfuse = RENAME_FLAGS)
  void exchangeSwapsAFileAndADirectory() {
    sh("mkdir -p x/d y; printf inner > x/d/f; printf outer > y/f; ln y/f link");
    String numbers = sh("stat -c %i x/d y/f y");
    dir.rename("x/d", "y/f", RENAME_EXCHANGE);
    fails(Errno.ENOENT, () -> dir.rename("x/d", "missing", RENAME_EXCHANGE));
    prints("stat -c %i y/f x/d y/f/..", numbers);
    prints("stat -c %h x y x/d; cat x/d y/f/f", "2\n3\n2\nouterinner");
  }

  @Scenario(libfuse = RENAME_FLAGS)
  void exchangeSwapsNamesInOneDirectory() {
    dir.put("a", "short");
    dir.put("b".repeat(200), noise(9000));
    dir.rename("a", "b".repeat(200), RENAME_EXCHANGE);
    holds("a", noise(9000));
    holds("b".repeat(200), "short");
  }

  @Scenario
  void renamingOntoAnotherNameOfTheFileDoesNothing() {
    sh("touch a; ln a b");
    dir.rename("a", "b", 0);
    prints("stat -c '%n %h' *", "a 2\nb 2");
  }

  @Scenario
  void replacingOneNameKeepsTheOthers() {
    sh("mkdir d; printf old > a; ln a b; ln a d/c; printf new > n");
    dir.rename("n", "a", 0);
    prints("stat -c %h a b d/c; cat a b d/c", "1\n2\n2\nnewoldold");
  }

  @Scenario
  void aDirectoryReplacesOnlyAnEmptyDirectory() {
    sh("mkdir -p d/sub empty full/sub; touch f");
    fails(Errno.ENOTEMPTY, () -> dir.rename("d", "full", 0));
    fails(Errno.ENOTDIR, () -> dir.rename("d", "f", 0));
    fails(Errno.EISDIR, () -> dir.rename("f", "empty", 0));
    fails(Errno.EINVAL, () -> dir.rename("d", "d/sub/inside", 0));
    dir.rename("d", "empty", 0);
    prints("echo * */*; stat -c %h .", "empty f full empty/sub full/sub\n4");
  }
}
