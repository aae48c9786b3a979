package org.cffs.fuse.mount;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads /proc. A process that has ended, or is another user's, appears empty. Nothing here follows
 * a link into a mount, so the daemon may use it.
 */
final class Processes {
  private Processes() {}

  /** The directory of each process. */
  static List<Path> all() {
    return list(Path.of("/proc"), "[0-9]*");
  }

  /** The links in a process's {@code fd} directory, by the paths that they show. */
  static Map<String, Path> openFiles(Path process) {
    Map<String, Path> files = new HashMap<>();
    for (Path descriptor : list(process.resolve("fd"), "*")) {
      try {
        files.put(Files.readSymbolicLink(descriptor).toString(), descriptor);
      } catch (IOException closedMeanwhile) {
        // It is no longer among them.
      }
    }
    return files;
  }

  /** Empty if the file cannot be read. */
  static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      return "";
    }
  }

  private static List<Path> list(Path directory, String glob) {
    List<Path> paths = new ArrayList<>();
    try (DirectoryStream<Path> stream = Files.newDirectoryStream(directory, glob)) {
      stream.forEach(paths::add);
      return paths;
    } catch (IOException | DirectoryIteratorException e) {
      return List.of();
    }
  }
}
