package org.cffs.fuse.mount;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.cffs.fuse.transport.MountException;
import org.cffs.internal.os.Os;

/**
 * Runs the system's programs. The daemon uses them for every call on its own mount: a thread of its
 * own that waited for an answer could not be killed, and would keep the connection open for ever.
 */
final class Programs {
  private static final String USUAL_PATH = "/usr/bin:/bin:/usr/local/bin";

  private Programs() {}

  /** A lazy unmount succeeds even while files are open. */
  static void unmount(String directory, boolean lazily) {
    if (Os.LIBC.geteuid() == 0) {
      run(command("umount", lazily ? "-cil" : "-ci", "--", directory));
    } else {
      run(command("fusermount3", lazily ? "-uz" : "-u", "--", directory));
    }
  }

  /** Has the kernel send these files' mapped pages, and waits until the daemon has them. */
  static void syncFiles(List<String> files) {
    ProcessBuilder command = command("sync", "-d", "--");
    command.command().addAll(files);
    run(command);
  }

  /** Has the kernel queue all its mapped pages for the daemon, and the daemon commit. */
  static void sync(String directory) {
    run(command("sync", "-f", "--", directory));
    run(command("sync", "--", directory));
  }

  static ProcessBuilder command(String name, String... arguments) {
    List<String> words = new ArrayList<>(List.of(find(name)));
    words.addAll(List.of(arguments));
    return new ProcessBuilder(words).redirectErrorStream(true);
  }

  /** Returns what the program printed. A failure carries that too, as one line. */
  static byte[] run(ProcessBuilder command) {
    try {
      Process process = command.start();
      byte[] output = process.getInputStream().readAllBytes();
      if (process.waitFor() != 0) {
        String line = new String(output, UTF_8).lines().collect(Collectors.joining("; "));
        throw new MountException(line.isEmpty() ? command.command().get(0) + " failed" : line);
      }
      return output;
    } catch (IOException e) {
      throw new MountException(String.valueOf(e.getMessage()));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new MountException("interrupted while " + command.command().get(0) + " ran");
    }
  }

  private static String find(String name) {
    String path = System.getenv().getOrDefault("PATH", "") + ":" + USUAL_PATH;
    for (String directory : path.split(":", -1)) {
      if (directory.startsWith("/") && Files.isExecutable(Path.of(directory, name))) {
        return directory + "/" + name;
      }
    }
    String advice = name.equals("fusermount3") ? "install the fuse3 package" : "check PATH";
    throw new MountException(name + ": not found; " + advice);
  }
}
