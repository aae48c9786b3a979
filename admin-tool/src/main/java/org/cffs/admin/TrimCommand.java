package org.cffs.admin;

import java.io.IOException;
import org.cffs.admin.session.Session;
import org.cffs.cli.Sizes;
import org.cffs.control.request.Trim;
import picocli.CommandLine.Command;

@Command(
    name = "trim",
    header = "Give free space back to a sparse image, a thin volume or an SSD.",
    footer = {"  cffs trim /mnt/data", "  cffs trim disk.img"})
final class TrimCommand extends VolumeCommand {
  private record Report(long trimmedBytes) {}

  @Override
  void run() throws IOException {
    Report report;
    try (Session session = volume.open(Session.Mode.WRITE)) {
      report = new Report(session.ask(new Trim()));
    }
    report(report, done -> out().line("Trimmed " + Sizes.format(done.trimmedBytes()) + "."));
  }
}
