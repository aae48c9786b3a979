package org.cffs.admin;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.cffs.admin.session.MountSession;
import org.cffs.admin.session.RawPath;
import org.cffs.cli.Durations;
import org.cffs.cli.UsageException;
import org.cffs.control.request.HoldFrozen;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "freeze",
    header = "Hold a mounted file system clean and unchanged while a command runs.",
    customSynopsis = "cffs freeze [--timeout TIME] MOUNT -- COMMAND...",
    description = {
      "Reading goes on and changes wait, so the command must not write to MOUNT. It thaws when the command ends or cffs is interrupted, and 10 seconds after cffs is killed. The exit code is the command's, or 1 if it thawed too early."
    },
    footer = {
      "  cffs freeze /mnt/data -- lvcreate -s -L 1G -n snap vg/data",
      "  cffs freeze --timeout 5m /mnt/data -- cp --sparse=always disk.img copy.img"
    })
final class FreezeCommand extends Subcommand {
  /** What a shell reports for a command that it cannot find or run. */
  private static final int CANNOT_RUN = 127;

  @Parameters(
      index = "0",
      paramLabel = "MOUNT",
      converter = RawPath.Converter.class,
      description = "A directory on the mount.")
  private RawPath mount;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "A program and its arguments.")
  private List<String> words;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Durations.Converter.class,
      description = "Thaw, and end the command, after so long.")
  private @Nullable Duration timeout;

  private @Nullable Process process;
  private @Nullable IOException startFailure;
  private long startNanos;

  /** Whether the command had ended before the daemon was last asked. */
  private boolean ended;

  private boolean frozenThroughout;

  @Override
  public Object target() {
    return mount;
  }

  @Override
  void run() throws IOException {
    if (!words.stream().allMatch(word -> StandardCharsets.UTF_8.newEncoder().canEncode(word))) {
      throw new UsageException("the command's words must be UTF-8; put others in a script");
    }
    try (Interruption interruption = new Interruption();
        MountSession session = MountSession.containing(mount)) {
      session.collectMappedPages();
      session.ask(new HoldFrozen(), (state, unused) -> !interruption.isAsked() && holdOn(state));
    } finally {
      if (process != null && process.isAlive()) {
        process.descendants().forEach(ProcessHandle::destroy);
        process.destroy();
      }
    }
    if (startFailure != null) {
      Throwable cause = Objects.requireNonNullElse(startFailure.getCause(), startFailure);
      note(
          words.get(0)
              + ": cannot be run: "
              + String.valueOf(cause.getMessage()).replaceFirst("(?i)^.*error.*?\\d+, ", ""));
      exitWith(CANNOT_RUN);
    } else if (process != null && frozenThroughout) {
      exitWith(process.exitValue());
    } else {
      problem(mount, "thawed before the command had ended; do not rely on its snapshot");
    }
  }

  /** Hears each answer of the daemon, and returns whether the freeze is still wanted. */
  private boolean holdOn(long state) {
    if (state != HoldFrozen.FROZEN) {
      return state < HoldFrozen.FROZEN;
    }
    if (process == null) {
      return startFailure == null && start();
    }
    frozenThroughout |= ended;
    ended = !process.isAlive();
    boolean overdue = timeout != null && System.nanoTime() - startNanos > timeout.toNanos();
    return !frozenThroughout && (ended || !overdue);
  }

  private boolean start() {
    ProcessBuilder command = new ProcessBuilder(words).inheritIO();
    // The launcher has set a locale of its own, and left the caller's here.
    String locale = command.environment().remove("CFFS_CALLER_LC_ALL");
    if (locale != null) {
      command.environment().compute("LC_ALL", (name, ours) -> locale.isEmpty() ? null : locale);
    }
    try {
      process = command.start();
      startNanos = System.nanoTime();
      return true;
    } catch (IOException e) {
      startFailure = e;
      return false;
    }
  }
}
