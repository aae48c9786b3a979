package org.cffs.nio;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/**
 * A directory of the default file system, and one with the same path in an image. Equal calls on
 * the two must have equal outcomes, down to the paths and reasons in their exceptions.
 */
final class TwinTrees implements Closeable {
  /** A call that is given the directory to work in. */
  @FunctionalInterface
  interface TreeCall {
    Object on(Path root) throws Exception;
  }

  private final Path image;
  private final Path host;
  private FileSystem fileSystem;
  private ThreadUser user = ThreadUser.UNCHANGED;

  /** The directory lies two levels down, so that one ".." cannot lead out of the temporary one. */
  TwinTrees(Path temporary) throws IOException {
    image = temporary.resolve("twin.img");
    host = Files.createDirectories(temporary.toRealPath().resolve("outer/tree"));
    fileSystem = TestImages.create(image);
    Files.createDirectories(ours());
    Files.setAttribute(temporary, "unix:mode", 0755);
  }

  private Path ours() {
    return fileSystem.getPath(host.toString());
  }

  /** Returns the outcome that both had. */
  String compare(String description, TreeCall call) {
    String actual = outcome(call, ours());
    String expected = user.run(() -> outcome(call, host));
    Iterator<String> actualLines = actual.lines().iterator();
    List<String> differences = new ArrayList<>();
    for (String line : expected.lines().toList()) {
      String ours = actualLines.hasNext() ? actualLines.next() : "nothing";
      if (!ours.equals(line)) {
        differences.add("\nexpected " + line + "\n but was " + ours);
      }
    }
    actualLines.forEachRemaining(line -> differences.add("\nunexpected " + line));
    assertThat(differences.stream().limit(3)).as(description).isEmpty();
    return actual;
  }

  /** Reopens the image, and makes the next calls on both sides as this user. */
  void become(ThreadUser next) throws IOException {
    CffsFileSystemProvider provider = (CffsFileSystemProvider) fileSystem.provider();
    fileSystem.close();
    fileSystem = provider.open(image, ImageOptions.parse(Map.of()), next.forImage());
    user = next;
  }

  /** Compares the trees now and after reopening, and runs fsck. */
  @Override
  public void close() throws IOException {
    try {
      compare("the tree", TwinTrees::describe);
      become(ThreadUser.UNCHANGED);
      compare("the tree after reopening", TwinTrees::describe);
    } finally {
      fileSystem.close();
    }
    TestImages.assertClean(image);
  }

  static String outcome(TreeCall call, Path root) {
    try {
      Object result = call.on(root);
      return result instanceof byte[] bytes ? digest(bytes) : String.valueOf(result);
    } catch (IOException e) {
      // Where the JDK takes the text from a native call, it sometimes adds the call's name.
      return e.toString().replaceFirst(" \\(\\w+ failed\\)$", "");
    } catch (Exception e) {
      return e.getCause() == null ? e.getClass().getName() : e.getCause().getClass().getName();
    }
  }

  static String digest(byte[] bytes) {
    CRC32 checksum = new CRC32();
    checksum.update(bytes);
    return bytes.length + " bytes, checksum " + checksum.getValue();
  }

  /** Everything about a tree except its times and inode numbers. */
  static String describe(Path path) throws IOException {
    StringBuilder text = new StringBuilder(path + " ");
    text.append(outcome(p -> attributes(p, "unix:mode,uid,gid,owner,group"), path));
    if (Files.isSymbolicLink(path)) {
      return text + " -> " + Files.readSymbolicLink(path) + "\n";
    }
    text.append(outcome(p -> attributes(p, "user:*"), path));
    if (!Files.isDirectory(path)) {
      text.append(outcome(p -> attributes(p, "unix:nlink,size"), path));
      return text + outcome(Files::readAllBytes, path) + "\n";
    }
    try (Stream<Path> children = Files.list(path)) {
      text.append('\n');
      children.sorted().forEach(child -> text.append(outcome(TwinTrees::describe, child)));
    }
    return text.toString();
  }

  static Map<String, Object> attributes(Path path, String names) throws IOException {
    Map<String, Object> sorted = new TreeMap<>(Files.readAttributes(path, names, NOFOLLOW_LINKS));
    sorted.replaceAll((name, value) -> value instanceof byte[] bytes ? digest(bytes) : value);
    return sorted;
  }
}
