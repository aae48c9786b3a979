package org.cffs.admin;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.cffs.admin.place.GroupChoice;
import org.cffs.admin.place.PathList;
import org.cffs.admin.place.Placing;
import org.cffs.admin.session.PathOptions;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.VolumeSession;
import org.cffs.api.Layout.Placement;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
import org.cffs.cli.UsageException;
import org.cffs.cli.Words;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "place",
    header = "Move files into one cylinder group, side by side in the order given.",
    description = {"They stay there when they are rewritten or defragmented, until --undo."},
    footer = {
      "  cffs place --group 3 /mnt/data/index /mnt/data/hot",
      "  cffs place --fastest /mnt/data/video.mkv",
      "  find /mnt/data -name '*.h' -print0 | cffs place --from -",
      "  cffs place --undo /mnt/data/hot"
    })
final class PlaceCommand extends ReportingCommand {
  @Mixin private PathOptions options;

  @Parameters(
      paramLabel = "PATH",
      converter = RawPath.Converter.class,
      description = "A file, or a directory with everything below it.")
  private List<RawPath> operands = new ArrayList<>();

  @Option(
      names = {"-g", "--group"},
      paramLabel = "NUMBER",
      description = "The cylinder group. By default, the least used.")
  private @Nullable Integer group;

  @Option(
      names = "--fastest",
      description = "Probe the device, and take a cylinder group in its fastest part.")
  private boolean fastest;

  @Option(
      names = "--strict",
      description = "Fail when the group is full, and do not use the nearest.")
  private boolean strict;

  @Option(
      names = {"-f", "--from"},
      paramLabel = "LIST",
      description =
          "Also take the paths in a file, or - for standard input: one to a line, or separated by"
              + " NULs. A directory in it is moved without its files.")
  private @Nullable Path list;

  @Option(
      names = {"-0", "--null"},
      description = "The list is separated by NULs, whatever it looks like.")
  private boolean nulSeparated;

  @Option(
      names = {"-u", "--undo"},
      description = "Remove the placement, and move the files back near their directory.")
  private boolean undo;

  /** An undo has no cylinder group, and counts the files that it released as placed. */
  private record Report(
      @Nullable Integer cylinderGroup, long placed, long skipped, boolean interrupted) {}

  @Override
  public @Nullable Object target() {
    return operands.isEmpty() ? list : operands.get(0);
  }

  @Override
  void run() throws IOException {
    if (fastest && group != null) {
      throw new UsageException("give --group or --fastest, not both");
    }
    if (undo && (fastest || strict || group != null)) {
      throw new UsageException("--undo takes no --group, --fastest or --strict");
    }
    if (operands.isEmpty() && list == null) {
      throw new UsageException("name something to place, or give a list with --from");
    }
    List<PathList.Entry> listed = list == null ? List.of() : read(list);
    if (operands.isEmpty() && listed.isEmpty()) {
      throw new CommandException(list + ": the list names no path");
    }
    try (Interruption interruption = new Interruption()) {
      report(place(listed, interruption), this::print);
    }
  }

  private Report place(List<PathList.Entry> listed, Interruption interruption) throws IOException {
    List<RawPath> paths =
        Stream.concat(operands.stream(), listed.stream().flatMap(PathList.Entry::readings))
            .toList();
    try (ProgressWatcher watcher = new ProgressWatcher("placing", interruption);
        VolumeSession session = options.openHolding(paths, VolumeSession.Mode.WRITE)) {
      refuseGroupAsOperand(session);
      Integer chosen = undo ? null : chooseGroup(session);
      Placing placing =
          new Placing(
              session,
              chosen == null ? null : new Placement(chosen, strict),
              watcher,
              (subject, cause) -> {
                watcher.erase();
                problem(subject, cause);
              });
      for (RawPath operand : operands) {
        placing.add(operand, true);
      }
      for (PathList.Entry entry : listed) {
        placing.add(entry.choose(session::exists), false);
      }
      placing.finish();
      return new Report(chosen, placing.placed(), placing.skipped(), placing.interrupted());
    }
  }

  /** Otherwise the other paths would be moved to a group that nobody chose. */
  private void refuseGroupAsOperand(VolumeSession session) {
    for (RawPath operand : operands) {
      if (group == null
          && !undo
          && operand.toString().matches("[0-9]+(,strict)?")
          && !session.exists(operand)) {
        throw new UsageException(
            "%s: no such file, so nothing was moved; to choose a cylinder group, give --group %s"
                .formatted(operand, operand.toString().replace(",", " --")));
      }
    }
  }

  private int chooseGroup(VolumeSession session) throws IOException {
    if (group != null) {
      return group;
    }
    return fastest ? GroupChoice.fastest(session, this::note) : GroupChoice.leastUsed(session);
  }

  private List<PathList.Entry> read(Path file) throws IOException {
    try (InputStream in = file.toString().equals("-") ? in() : Files.newInputStream(file)) {
      return PathList.read(in, nulSeparated);
    } catch (IOException e) {
      throw new CommandException(Errors.describe(e, file), e);
    }
  }

  private void print(Report report) {
    String files = Words.count(report.placed(), "file");
    String deed =
        undo
            ? "Undid the placement of " + files
            : "Placed %s in %scylinder group %s"
                .formatted(files, strict ? "" : "or near ", report.cylinderGroup());
    String left = report.skipped() == 0 ? "" : ", and left " + report.skipped();
    out().line((report.interrupted() ? "Interrupted. " : "") + deed + left + ".");
  }
}
