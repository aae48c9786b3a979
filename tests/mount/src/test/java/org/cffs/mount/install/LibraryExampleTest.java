package org.cffs.mount.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.Test;

class LibraryExampleTest {
  @Test
  void theManualsProgramRunsWithNothingButFsCore() throws IOException {
    String manual = Files.readString(Command.checkout().resolve("docs/java.md"));
    String program = manual.replaceFirst("(?s).*```java\n(.*?)```.*", "$1");
    Path jars = Command.checkout().resolve("fs-core/target/jars");
    try (Workspace workspace = new Workspace()) {
      Image image = workspace.format("16M");
      Command java =
          Command.of(Path.of(System.getProperty("java.home"), "bin/java"), "-cp", jars + "/*")
              .with("-Djffi.boot.library.path=" + jars.resolve("jni"))
              .with(Files.writeString(workspace.root().resolve("Example.java"), program));
      assertThat(java.with(image.path()).ok()).isEqualTo("Hello, world\n");
      assertThat(Command.launcher("cffs", "cat", image.path(), "/hello").ok())
          .isEqualTo("Hello, world\n");
    }
  }
}
