package org.cffs.admin;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.cffs.admin.session.OpenTrees;
import org.cffs.admin.session.TreeArguments;
import org.cffs.admin.session.VolumeSession;
import org.cffs.cli.Sizes;
import org.cffs.cli.Words;
import org.cffs.control.request.Defragment;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "defrag",
    header = "Rewrite files, trees or an image in the order of a tree walk.",
    description = {
      "It changes no content, time or inode number, and can be interrupted at any moment."
    },
    footer = {"  cffs defrag /mnt/data/src", "  cffs defrag --dry-run disk.img"})
final class DefragCommand extends ReportingCommand {
  @Mixin private TreeArguments arguments;

  @Option(
      names = {"-n", "--dry-run"},
      description = "Say how much would be moved, and change nothing.")
  private boolean dryRun;

  @Override
  public @Nullable Object target() {
    return arguments.target();
  }

  @Override
  void run() throws IOException {
    try (Interruption interruption = new Interruption()) {
      List<Defragment.Report> parts = new ArrayList<>();
      try (ProgressWatcher watcher =
              new ProgressWatcher(dryRun ? "measuring" : "defragmenting", interruption);
          OpenTrees trees =
              arguments.open(dryRun ? VolumeSession.Mode.READ : VolumeSession.Mode.WRITE)) {
        VolumeSession session = trees.session();
        forEachPath(
            "",
            trees.paths(),
            path -> parts.add(session.ask(new Defragment(session.inside(path), dryRun), watcher)));
      }
      parts.stream().reduce(DefragCommand::sum).ifPresent(total -> report(total, this::print));
    }
  }

  private static Defragment.Report sum(Defragment.Report one, Defragment.Report other) {
    return new Defragment.Report(
        one.examined() + other.examined(),
        one.skipped() + other.skipped(),
        one.movedBytes() + other.movedBytes(),
        one.interrupted() || other.interrupted());
  }

  private void print(Defragment.Report report) {
    out()
        .line(
            (report.interrupted() ? "Interrupted. " : "")
                + "Examined %s and %s %s."
                    .formatted(
                        Words.count(report.examined(), "file"),
                        dryRun ? "would move" : "moved",
                        Sizes.format(report.movedBytes())));
    if (report.skipped() > 0) {
      out().line("Left " + report.skipped() + " that you may not write.");
    }
  }
}
