package org.cffs.fsck;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.cffs.api.TargetException;
import org.cffs.cli.Cli;
import org.cffs.cli.Errors;
import org.cffs.cli.ExitCodes;
import org.cffs.cli.ForeignTarget;
import org.cffs.cli.Sizes;
import org.cffs.cli.Targeted;
import org.cffs.cli.UsageException;
import org.cffs.fsck.FsckRun.Mode;
import org.cffs.fsck.FsckRun.Settings;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The command line of fsck.cffs. */
@Command(
    name = "fsck.cffs",
    header = "Check and repair a C-FFS file system.",
    description = {
      "Checks every structure against every other, and the content of small files against their"
          + " checksums. Without -n, -p or -y it asks before it repairs, or only checks if there"
          + " is no terminal. After a crash a mount is enough, and no check is needed."
    },
    sortOptions = false,
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      " 0:Clean.",
      " 1:Repaired.",
      " 4:Damage is left. The status is 5 if other damage was repaired.",
      " 8:The check could not run.",
      "16:Wrong usage.",
      "32:Interrupted."
    },
    footerHeading = "%nExamples:%n",
    footer = {"  fsck.cffs -n disk.img", "  fsck.cffs -y /dev/sdb1"})
public final class FsckCommand implements Callable<Integer>, Targeted {
  @Spec private CommandSpec spec;

  @Option(names = "-n", description = "Only check, and write nothing.")
  private boolean checkOnly;

  @Option(
      names = {"-p", "-a"},
      description = "Repair what is safe unattended. Skips a file system that is marked clean.")
  private boolean preen;

  @Option(names = "-y", description = "Repair everything without asking.")
  private boolean yes;

  @Option(names = "-f", description = "Check in full, even with -p on a clean file system.")
  private boolean force;

  @Option(
      names = "-v",
      description = "Describe the file system, and list harmless faults one by one.")
  private boolean verbose;

  @Option(
      names = "-C",
      paramLabel = "FD",
      description =
          "Also write the progress to this file descriptor, as e2fsck does. -C 0 has no effect, since a terminal always shows progress.")
  private short progressDescriptor;

  @Option(names = "-r", hidden = true, description = "No effect, as in e2fsck.")
  boolean interactive;

  @Option(
      names = "--salvage",
      description = "Move files that fail their checksum to lost+found, and make them readable.")
  private boolean salvage;

  @Option(
      names = "--offset",
      paramLabel = "BYTES",
      converter = Sizes.OffsetConverter.class,
      description = "Where in the target the file system starts.")
  private long offsetBytes;

  @Parameters(paramLabel = "TARGET", description = "An image file or a block device.")
  private Path target;

  private final @Nullable BufferedReader answers;

  FsckCommand() {
    this(null);
  }

  /** Takes its answers from here, as if from a terminal. */
  FsckCommand(@Nullable BufferedReader answers) {
    this.answers = answers;
  }

  public static void main(String[] args) {
    Cli.main(new FsckCommand(), ExitCodes.FSCK, args);
  }

  @Override
  public @Nullable Object target() {
    return target;
  }

  @Override
  public Integer call() throws IOException {
    Settings settings = new Settings(mode(), force, salvage, verbose, progressDescriptor);
    PrintWriter out = spec.commandLine().getOut();
    BufferedReader in =
        answers != null
            ? answers
            : new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    try (FileDevice device = FileDevice.open(target, offsetBytes, settings.mode() != Mode.CHECK)) {
      String name = Errors.oneLine(target.toString());
      Examination examination = examine(device);
      device.claim(examination.superblock().geometry().sizeBytes());
      return new FsckRun(examination, name, settings, out, new Dialogue(in, out)).run();
    } finally {
      out.flush();
    }
  }

  private Examination examine(FileDevice device) throws IOException {
    try {
      return new Examination(device);
    } catch (TargetException e) {
      throw ForeignTarget.explain(e, target, offsetBytes, device);
    }
  }

  private Mode mode() {
    if (Stream.of(checkOnly, preen, yes).filter(given -> given).count() > 1) {
      throw new UsageException("give only one of -n, -p, -a and -y");
    }
    Mode mode = Mode.CHECK;
    if (preen || yes) {
      mode = preen ? Mode.PREEN : Mode.YES;
    } else if (!checkOnly && (answers != null || Os.LIBC.isatty(0) == 1)) {
      mode = Mode.ASK;
    }
    if (salvage && mode == Mode.CHECK) {
      throw new UsageException("--salvage changes the file system; give it with -y");
    }
    return mode;
  }
}
