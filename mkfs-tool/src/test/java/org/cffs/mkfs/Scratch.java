package org.cffs.mkfs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.cffs.Cffs;
import org.cffs.api.Device;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.OpenOptions;
import org.cffs.api.Stat;
import org.cffs.cli.Cli;
import org.cffs.cli.ExitCodes;

/** A scratch directory in which a test runs the shell and mkfs.cffs, and reads the images. */
final class Scratch {
  record Outcome(int exit, String out, String err) {
    void assertRefused(int code, String... words) {
      assertThat(err).contains(words).hasLineCount(1).doesNotContain("internal error");
      assertThat(exit).isEqualTo(code);
    }
  }

  final Map<String, String> environment = new HashMap<>();
  private final Path directory;

  Scratch(Path directory) {
    this.directory = directory;
  }

  Path path(String name) {
    return directory.resolve(name);
  }

  String shell(String script) throws IOException {
    Process bash =
        new ProcessBuilder("bash", "-euo", "pipefail", "-c", "umask 022\n" + script)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .start();
    String output = new String(bash.getInputStream().readAllBytes(), ISO_8859_1);
    assertThat(bash.onExit().join().exitValue()).as(output).isZero();
    return output.strip();
  }

  /** The arguments are split at spaces, and "@" stands for the directory. */
  Outcome run(String arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exit =
        Cli.commandLine(new MkfsCommand(environment), ExitCodes.STANDARD)
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(
                Arrays.stream(arguments.split(" "))
                    .map(word -> word.replace("@", directory + "/"))
                    .toArray(String[]::new));
    return new Outcome(exit, out.toString(), err.toString());
  }

  String mkfs(String arguments) {
    Outcome outcome = run(arguments);
    assertThat(outcome.exit).as(outcome.err).isZero();
    return outcome.out;
  }

  /** What a run that succeeds prints on standard error. */
  String warnings(String arguments) {
    Outcome outcome = run(arguments);
    assertThat(outcome.exit).as(outcome.err).isZero();
    return outcome.err;
  }

  <T> T inspect(String image, long offsetBytes, Function<FileSystem, T> look) throws IOException {
    try (Device device = Cffs.openDevice(path(image), offsetBytes, false);
        FileSystem fs = Cffs.open(device, new OpenOptions().readOnly(true))) {
      return look.apply(fs);
    }
  }

  Stat stat(String image, String path) throws IOException {
    return inspect(image, 0, fs -> Cffs.resolve(fs, path.getBytes(ISO_8859_1), false));
  }

  /** Each path with its mode, links, owner, device, attributes and content, but not its times. */
  Map<String, String> describe(String image) throws IOException {
    Map<String, String> files = new TreeMap<>();
    return inspect(
        image,
        0,
        fs -> {
          describe(fs, ".", fs.stat(FileSystem.ROOT), files);
          return files;
        });
  }

  private static void describe(FileSystem fs, String path, Stat stat, Map<String, String> files) {
    long inode = stat.inode();
    Map<String, String> attributes = new TreeMap<>();
    for (byte[] name : fs.attributes().list(inode)) {
      attributes.put(text(name), HexFormat.of().formatHex(fs.attributes().get(inode, name)));
    }
    String content =
        switch (stat.type()) {
          case SYMLINK -> text(fs.readLink(inode));
          case REGULAR -> content(fs, stat);
          default -> Long.toHexString(stat.device());
        };
    files.put(
        path,
        "%o %d %d:%d %s %s"
            .formatted(stat.mode(), stat.links(), stat.uid(), stat.gid(), attributes, content));
    if (stat.type() == FileType.DIRECTORY) {
      List<Entry> entries = fs.list(inode, 0, 100_000);
      entries.forEach(entry -> describe(fs, path + "/" + text(entry.name()), entry.stat(), files));
    }
  }

  private static String content(FileSystem fs, Stat stat) {
    ByteBuffer bytes = ByteBuffer.allocate((int) stat.sizeBytes());
    fs.read(stat.inode(), 0, bytes);
    return bytes.limit() < 20
        ? text(bytes.array()).strip()
        : bytes.limit() + "#" + Arrays.hashCode(bytes.array());
  }

  private static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }
}
