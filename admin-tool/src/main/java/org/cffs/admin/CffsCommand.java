package org.cffs.admin;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.text.Output;
import org.cffs.cli.Cli;
import org.cffs.cli.ExitCodes;
import org.cffs.cli.UsageException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;

/** The {@code cffs} command, which only holds the subcommands and their streams. */
@Command(
    name = "cffs",
    header = "Inspect and administer a C-FFS file system, mounted or not.",
    description = {
      "Each command reports on or changes one file system. A mounted one is named by a directory on"
          + " it, and an unmounted one by its image file or block device. Commands that take paths"
          + " look for them inside an image when --image names it. Those that report have --json.",
      "",
      "'cffs help COMMAND' describes a command. A file system is made by mkfs.cffs, mounted by"
          + " cffs-mount, and repaired by fsck.cffs."
    },
    preprocessor = CommandWord.class,
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      InfoCommand.class,
      QuotaCommand.class,
      TuneCommand.class,
      ResizeCommand.class,
      ScrubCommand.class,
      FreezeCommand.class,
      TrimCommand.class,
      StatsCommand.class,
      TraceCommand.class,
      LayoutCommand.class,
      GroupsCommand.class,
      WhereCommand.class,
      PlaceCommand.class,
      DefragCommand.class,
      ProbeCommand.class,
      LsCommand.class,
      CatCommand.class,
      ExtractCommand.class,
      ImportCommand.class,
      ExportCommand.class,
      RmCommand.class
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:done", "1:something could not be done", "2:wrong arguments"},
    footerHeading = Subcommand.EXAMPLES,
    footer = {"  cffs info /mnt/data", "  cffs ls -l disk.img /etc", "  cffs help quota"})
public final class CffsCommand implements Runnable {
  private final InputStream in;
  private final Output out;

  public CffsCommand() {
    this(System.in, new FileOutputStream(FileDescriptor.out));
  }

  CffsCommand(InputStream in, OutputStream out) {
    this.in = in;
    this.out = new Output("standard output", out);
  }

  public static void main(String[] args) {
    Cli.main(commandFor(args), ExitCodes.STANDARD, RawPath.recoverArguments(args));
  }

  /** Picocli inspects every subcommand as it starts, so it is given only the one that is named. */
  private static Object commandFor(String[] args) {
    CffsCommand cffs = new CffsCommand();
    Command whole = CffsCommand.class.getAnnotation(Command.class);
    for (Class<?> subcommand : whole.subcommands()) {
      String name = subcommand.getAnnotation(Command.class).name();
      if (args.length > 0 && name.equals(args[0])) {
        return CommandSpec.wrapWithoutInspection(cffs)
            .name(whole.name())
            .addSubcommand(name, new CommandLine(subcommand));
      }
    }
    return cffs;
  }

  @Override
  public void run() {
    throw new UsageException("a command is missing; see 'cffs --help'");
  }

  InputStream in() {
    return in;
  }

  Output out() {
    return out;
  }
}
