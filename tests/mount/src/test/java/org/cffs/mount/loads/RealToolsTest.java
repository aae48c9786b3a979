package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.junit.jupiter.api.Test;

/** tar, cvs, make, git and SQLite give on a mount what they give on the host's file system. */
class RealToolsTest extends LoadTest {
  private static final String WORK =
      """
      mkdir tar; tar -xf "$1" -C tar

      cvs -Q -d "$PWD/cvsroot" init
      (cd tar/data/1 && cvs -Q -d "$OLDPWD/cvsroot" import -kb -m data module/data vendor start)
      (cd tar/src && cvs -Q -d "$OLDPWD/cvsroot" import -m source module/src vendor start)
      cvs -Q -d "$PWD/cvsroot" checkout module
      make -s -j2 -C module/src

      export GIT_{AUTHOR,COMMITTER}_{NAME=test,EMAIL=test@localhost,DATE='1000000000 +0000'}
      git init -q --bare -b main origin
      git --git-dir=origin --work-tree=tar add src data/2 soft
      git --git-dir=origin --work-tree=tar commit -qm first
      git clone -q origin clone
      (cd clone && git mv data moved && git commit -qm second && git gc -q --prune=now)

      sqlite3 db 'pragma journal_mode = wal; create table t (n integer primary key, text)'
      for writer in 1 2; do
        seq "$writer" 2 200 |
          sed 's/.*/insert into t values (&, printf("%.*c", & * 90, "x"));/' |
          sqlite3 -bail -cmd '.timeout 60000' -cmd 'pragma mmap_size = 100000000' db &
      done
      wait
      sqlite3 db 'delete from t where n % 3 = 0; pragma wal_checkpoint(truncate)'
      """;

  private static final String LOOK =
      """
      (cd tar; %s)
      (cd module; cvs -Q diff; find . -name CVS -prune -o -type f -exec cksum {} + | sort)
      make -q -s -C module/src; echo "sum $(module/src/sum)"
      (cd clone; git fsck --strict; git status --short; git log --format=%%H; git count-objects)
      sqlite3 db 'pragma integrity_check; select count(*), sum(length(text)) from t' .sha3sum
      """
          .formatted(SampleTree.DESCRIBE);

  @Test
  void giveWhatTheyGiveOnTheHost() throws IOException {
    Machine.requirePrograms("cvs", "make", "cc", "git", "sqlite3");
    Path tar = SampleTree.tar(workspace.directory(), Integer.getInteger("cffs.treeFiles", 4000));
    Path host = workspace.directory();
    run(host, WORK, tar);
    List<String> expected = run(host, LOOK);
    assertThat(expected).contains("sum 78", "ok", "134|1212030");

    Mount mount = workspace.format("4G").mount();
    run(mount.root(), WORK, tar);
    assertThat(run(mount.root(), LOOK)).containsExactlyElementsOf(expected);
    mount.remountAndCheck();
    assertThat(run(mount.root(), LOOK)).containsExactlyElementsOf(expected);
    unmountAndCheck(mount);
  }

  /** The home directory is the workspace, so that nobody's own settings apply. */
  private List<String> run(Path directory, String script, Object... arguments) {
    Command command = Command.shell(script, arguments).env("HOME", workspace.root().toString());
    return command.in(directory).ok().lines().toList();
  }
}
