package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;

/** The flags of chattr(1). */
final class FlagScenarios extends Scenarios {
  /** Prints each of its arguments that does not fail with EPERM. */
  private static final String REFUSED =
      """
      refused() {
        for command; do
          [[ $(eval "$command" 2>&1) == *'not permitted'* ]] || echo "$command"
        done
      }
      """;

  FlagScenarios(Path path) {
    super(path);
  }

  @Scenario
  void nothingChangesAnImmutableFile() {
    sh("printf old > f; touch g; chattr +i f");
    prints(
        REFUSED
            + """
            refused ': > f' 'echo x >> f' 'dd if=/dev/zero of=f count=1 conv=notrunc' 'touch f' \\
              'fallocate -l 1M f' 'chmod 600 f' 'chown 1 f' 'setfattr -n user.a f' 'ln f h' \\
              'mv f h' 'mv g f' 'rm -f f' 'chattr +d f'
            cat f; lsattr f | tr -dc i
            """,
        "oldi");
  }

  @Scenario
  void anAppendOnlyFileOnlyGrows() {
    sh("printf old > f; chmod 666 f; chattr +a f; touch f");
    sh(ALICE, "printf new >> f");
    prints(
        REFUSED
            + """
            refused ': > f' 'dd if=/dev/zero of=f count=1 conv=notrunc' 'touch -d 2001-01-01 f' \\
              'fallocate -p -l 1 f' 'fallocate -z -l 2M f' 'chmod 600 f' 'mv f h' 'rm -f f'
            cat f; stat -c %a f
            """,
        "oldnew666");
  }

  @Scenario
  void aProtectedDirectoryKeepsItsNames() {
    sh("mkdir i a; touch i/f a/f g; chattr +i i; chattr +a a; touch a/new; echo x > i/f");
    prints(
        REFUSED
            + """
            refused 'mkdir i/d' 'ln -s f i/l' 'ln g i/g' 'mv g i' 'rm i/f' 'rm a/f' 'mv a/f a/g' \\
              'mv g a/f' 'mv a b'
            echo i/* a/*
            """,
        "i/f a/f a/new");
  }

  @Scenario
  void nodumpAndNoatimeAreInheritedAndNoatimeIsObeyed() {
    sh("mkdir d; chattr +dA d; mkdir d/e; echo x > d/e/f; touch -a -d @1000 d/e/f");
    prints("lsattr d/e/f | cut -d' ' -f1 | tr -dc dA; cat d/e/f; stat -c %X d/e/f", "dAx\n1000");
  }

  @Scenario
  void anOwnerMaySetOnlyTheFlagsThatDoNotProtect() {
    sh("touch others");
    String script = "touch f; chattr +d f; refused 'chattr +i f' 'chattr +a f' 'chattr +d others'";
    assertThat(sh(ALICE, REFUSED + script)).isEmpty();
  }

  @Scenario
  void aChangeOfFlagsMovesTheChangeTimeAndCanBeTakenBack() {
    String before = sh("touch f; stat -c %z f; sleep 0.02; chattr +i f");
    assertThat(sh("stat -c %z f")).isNotEqualTo(before);
    prints("[ ! -e f ] || { chattr -i f; echo x > f; rm f; }; ls", "");
  }
}
