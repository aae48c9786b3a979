package org.cffs.cli;

import ch.qos.logback.classic.Level;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.cffs.internal.os.Os;

/** A log that several daemons append to. One that starts sets a file of over 1 MiB aside. */
final class LogFile implements SystemLog {
  private static final long ROTATE_BYTES = 1 << 20;

  private final OutputStream out;
  private final String prefix;

  LogFile(Path file, String prefix) throws IOException {
    this.prefix = prefix;
    Files.createDirectories(file.resolveSibling("."));
    if (file.toFile().length() > ROTATE_BYTES) {
      Files.move(file, Path.of(file + ".1"), StandardCopyOption.REPLACE_EXISTING);
    }
    out = new FileOutputStream(file.toFile(), true);
  }

  static Path location() throws IOException {
    if (Os.LIBC.geteuid() == 0) {
      return Path.of("/var/log/cffs.log");
    }
    String home = System.getenv().getOrDefault("HOME", System.getProperty("user.home"));
    Path state = Path.of(System.getenv().getOrDefault("XDG_STATE_HOME", home + "/.local/state"));
    if (!state.isAbsolute()) {
      throw new IOException("no state directory");
    }
    return state.resolve("cffs/cffs.log");
  }

  @Override
  public void write(Level level, String line) {
    String entry = Instant.now().truncatedTo(ChronoUnit.MILLIS) + " " + level + " " + prefix + line;
    try {
      out.write((entry + "\n").getBytes(StandardCharsets.UTF_8));
    } catch (IOException full) {
      // A log that cannot be written has nowhere to say so.
    }
  }
}
