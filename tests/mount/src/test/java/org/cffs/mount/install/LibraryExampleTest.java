package org.cffs.mount.install;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Running;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Programs that have nothing but the library's jars, in a JVM of their own. */
class LibraryExampleTest {
  /** Writes two files, forces the first, and never closes the image. */
  private static final String WRITER =
      """
      import java.nio.channels.FileChannel;
      import java.nio.file.*;

      class Writer {
        public static void main(String[] args) throws Exception {
          FileSystem fs = FileSystems.newFileSystem(Path.of(args[0]));
          Files.writeString(fs.getPath("forced"), "forced");
          FileChannel.open(fs.getPath("forced")).force(true);
          try {
            FileSystems.newFileSystem(Path.of(args[0]));
          } catch (FileSystemException refused) {
            Files.writeString(fs.getPath("late"), "late");
            Files.writeString(Path.of("ready"), "");
            Thread.sleep(Long.parseLong(args[1]));
          }
        }
      }
      """;

  private final Workspace workspace = new Workspace();

  @AfterEach
  void cleanUp() {
    workspace.close();
  }

  private Path example(int index) throws IOException {
    String manual = Files.readString(Command.checkout().resolve("docs/java.md"));
    String program = manual.split("```java\n")[index + 1].split("```")[0];
    return Files.writeString(workspace.root().resolve("Example.java"), program);
  }

  private static Path jars(String module) {
    return Command.checkout().resolve(module + "/target/jars");
  }

  private static String withoutNativeLibrary() throws IOException {
    try (Stream<Path> files = Files.list(jars("fs-nio"))) {
      return files
          .map(Path::toString)
          .filter(name -> name.endsWith(".jar") && !name.endsWith("native.jar"))
          .collect(Collectors.joining(":"));
    }
  }

  private Command java(Object... arguments) {
    return Command.of(
            Path.of(System.getProperty("java.home"), "bin/java"), "-XX:TieredStopAtLevel=1")
        .with(arguments)
        .in(workspace.root());
  }

  private void assertGreets(Command program, Path image) {
    assertThat(program.ok()).isEqualTo("Hello, world\n");
    assertThat(Command.launcher("cffs", "cat", image, "/hello").ok()).isEqualTo("Hello, world\n");
  }

  @Test
  void theManualsFirstProgramRunsOnTheClassPathAndTheModulePath() throws IOException {
    Path image = workspace.root().resolve("data.img");
    assertGreets(java("-cp", jars("fs-nio") + "/*", example(0)), image);
    Files.delete(image);
    assertGreets(java("-p", jars("fs-nio"), example(0)), image);
  }

  @Test
  void theManualsSecondProgramRunsWithNothingButFsCore() throws IOException {
    Path image = workspace.format("16M").path();
    assertGreets(java("-cp", jars("fs-core") + "/*", example(1), image), image);
  }

  @Test
  void withoutTheNativeLibraryAMountIsKeptOutAndForcedDataOutlivesAKill() throws Exception {
    Machine.requireFuse();
    Image image = workspace.format("16M");
    Path source = Files.writeString(workspace.root().resolve("Writer.java"), WRITER);
    try (Running writer =
        java("-cp", withoutNativeLibrary(), source, image.path(), 100_000).start()) {
      while (Files.notExists(workspace.root().resolve("ready"))) {
        assertThat(writer.isAlive()).as(writer::err).isTrue();
        Thread.sleep(10);
      }
      assertThat(Command.launcher("cffs-mount", image.path(), workspace.directory()).run().err())
          .contains("in use");
      // Only the program is killed. Its lock must end with it.
      ProcessHandle program = ProcessHandle.of(writer.pid()).orElseThrow();
      assertThat(program.children()).hasSize(1);
      program.destroyForcibly();
      assertThat(image.mount().root().resolve("forced")).hasContent("forced");
    }
  }

  @Test
  void aProgramThatEndsWithoutClosingLosesNothing() throws IOException {
    Image image = workspace.format("16M");
    Path source = Files.writeString(workspace.root().resolve("Writer.java"), WRITER);
    java("-cp", jars("fs-nio") + "/*", source, image.path(), 0).ok();
    assertThat(Command.launcher("cffs", "cat", image.path(), "/late").ok()).isEqualTo("late");
  }

  @Test
  void aMountAndJavaSeeTheSameTree() throws IOException {
    Machine.requireFuse();
    Image image = workspace.format("32M");
    Mount mount = image.mount();
    mount
        .shell(
            "mkdir d; seq 100000 > d/$'\\xff'; ln -s nowhere/ d/link; mkfifo d/pipe; chmod 751 d")
        .ok();
    mount.unmount();
    try (FileSystem fs = FileSystems.newFileSystem(image.path());
        Stream<Path> tree = Files.walk(fs.getPath("d"))) {
      for (Path file : tree.toList()) {
        Files.copy(
            file,
            fs.getPath("e").resolve(fs.getPath("d").relativize(file)),
            COPY_ATTRIBUTES,
            NOFOLLOW_LINKS);
      }
    }
    image.assertClean();
    mount.start();
    String list =
        "cd $1; find . -mindepth 1 -printf '%p %M %U %s %T@ %l\\n' | sort | cat -v; stat -c %a .; cksum < $'\\xff'";
    assertThat(mount.shell(list, "e").ok())
        .contains("nowhere/", "751")
        .isEqualTo(mount.shell(list, "d").ok());
  }
}
