package org.cffs.admin;

import java.io.IOException;
import org.cffs.admin.session.OpenTree;
import org.cffs.admin.session.TreeArguments;
import org.cffs.admin.session.VolumeSession;
import org.cffs.cli.Sizes;
import org.cffs.cli.Words;
import org.cffs.control.request.Defragment;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "defrag",
    header = "Rewrite a file, a tree or an image in the order of a tree walk.",
    description = {
      "It changes no content, time or inode number, and can be interrupted at any moment."
    },
    footer = {"  cffs defrag /mnt/data/src", "  cffs defrag disk.img"})
final class DefragCommand extends ReportingCommand {
  @Mixin private TreeArguments arguments;

  @Override
  public Object target() {
    return arguments.path();
  }

  @Override
  void run() throws IOException {
    try (Interruption interruption = new Interruption()) {
      Defragment.Report report;
      try (ProgressWatcher watcher = new ProgressWatcher("defragmenting", interruption);
          OpenTree tree = arguments.open(VolumeSession.Mode.WRITE)) {
        report = tree.session().ask(new Defragment(tree.top()), watcher);
      }

      report(report, this::print);
    }
  }

  private void print(Defragment.Report report) {
    out()
        .line(
            (report.interrupted() ? "Interrupted. " : "")
                + "Examined %s and moved %s."
                    .formatted(
                        Words.count(report.examined(), "file"), Sizes.format(report.movedBytes())));
    if (report.skipped() > 0) {
      out().line("Left " + report.skipped() + " that you may not write.");
    }
  }
}
