package org.cffs.mount.loads;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.cffs.mount.harness.Command;

/** A seeded tree like a project's: mostly small files, a few large ones, links, and a C program. */
final class SampleTree {
  /** Prints everything about the tree in the current directory that a copy must keep. */
  static final String DESCRIBE =
      """
      find . -type d -printf '%p %m %n %U %T@\\n' -o -printf '%p %y %m %n %U %s %T@ %l\\n' | sort
      find . -type f -print0 | sort -z | xargs -0 cksum
      """;

  private static final int FILES_PER_DIRECTORY = 40;
  private static final int C_FILES = 12;

  private SampleTree() {}

  /** Writes the tree into an empty directory, and returns a tar of it. */
  static Path tar(Path top, int files) throws IOException {
    Random random = new Random(1997);
    for (int file = 0; file < files; file++) {
      int number = file / FILES_PER_DIRECTORY;
      Path directory = Files.createDirectories(top.resolve("data/" + number % 5 + "/" + number));
      byte[] content = new byte[random.nextInt(1 << random.nextInt(file % 100 == 0 ? 23 : 15))];
      random.nextBytes(content);
      Files.write(directory.resolve("file" + file), content);
    }
    Command.shell(
            """
            mkdir src
            for n in $(seq "$1"); do
              echo "int f$n(void) { return $n; }" > "src/f$n.c"
              echo "{ extern int f$n(void); sum += f$n(); }" >> src/calls.h
            done
            printf '%s\\n' '#include <stdio.h>' 'int main(void) { int sum = 0;' \\
              '#include "calls.h"' 'printf("%d", sum); }' > src/main.c
            printf 'sum: $(patsubst %%.c,%%.o,$(sort $(wildcard *.c)))\\n\\tcc -o $@ $^\\n' > src/Makefile
            ln data/0/0/file1 hard; ln data/0/0/file2 data/0/0/twin; ln -s data/0 soft
            truncate -s 20M sparse; echo end >> sparse; chown 1000 sparse; chmod 751 data
            tar --format=posix --sparse -cf "$2" .
            """,
            C_FILES, top + ".tar")
        .in(top)
        .ok();
    return Path.of(top + ".tar");
  }
}
