package org.cffs.admin;

import java.io.IOException;
import org.cffs.admin.session.VolumeSession;
import org.cffs.cli.Sizes;
import org.cffs.control.request.Trim;
import picocli.CommandLine.Command;

@Command(
    name = "trim",
    header = "Give free space back to a sparse image, a thin volume or an SSD.",
    footer = {"  cffs trim /mnt/data", "  cffs trim disk.img"})
final class TrimCommand extends VolumeCommand {
  @Override
  void run() throws IOException {
    try (Interruption interruption = new Interruption()) {
      Trim.Report report;
      try (ProgressWatcher watcher = new ProgressWatcher("trimming", interruption);
          VolumeSession session = volume.open(VolumeSession.Mode.WRITE)) {
        report = session.ask(new Trim(), watcher);
      }
      report(report, this::print);
    }
  }

  private void print(Trim.Report report) {
    String start = report.interrupted() ? "Interrupted. " : "";
    out().line(start + "Trimmed " + Sizes.format(report.trimmedBytes()) + ".");
  }
}
