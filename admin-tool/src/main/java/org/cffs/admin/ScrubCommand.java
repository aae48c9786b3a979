package org.cffs.admin;

import java.io.IOException;
import org.cffs.admin.session.VolumeSession;
import org.cffs.cli.Sizes;
import org.cffs.cli.Words;
import org.cffs.control.request.Scrub;
import org.cffs.internal.maintenance.Scrubber;
import picocli.CommandLine.Command;

@Command(
    name = "scrub",
    header = "Verify every checksum against the disk, and name the damaged files.",
    description = {
      "Other work goes on meanwhile. It reads all metadata and all files of up to 64 KiB; larger files have no checksum. It repairs nothing, and exits with 1 if anything is damaged."
    },
    footer = {"  cffs scrub /mnt/data", "  cffs scrub --json /mnt/data"})
final class ScrubCommand extends VolumeCommand {
  @Override
  void run() throws IOException {
    try (Interruption interruption = new Interruption()) {
      Scrubber.Report report;
      try (ProgressWatcher watcher = new ProgressWatcher("scrubbing", interruption);
          VolumeSession session = volume.open(VolumeSession.Mode.READ)) {
        report = session.ask(new Scrub(), watcher);
      }
      report(report, this::print);
      if (report.needsFsck()) {
        problem(target(), "has damaged metadata; unmount it and run fsck.cffs");
      } else if (!report.damaged().isEmpty()) {
        problem(target(), "has damaged files; replace or delete them");
      }
    }
  }

  private void print(Scrubber.Report report) {
    for (Scrubber.Fault fault : report.damaged()) {
      out().line((fault.path() == null ? "" : fault.path() + ": ") + fault.cause());
    }
    out()
        .line(
            "%sVerified %s in %s, and found %s."
                .formatted(
                    report.interrupted() ? "Stopped early. " : "",
                    Sizes.format(report.verifiedBytes()),
                    Words.count(report.files(), "file"),
                    report.damaged().isEmpty()
                        ? "nothing wrong"
                        : Words.count(report.damaged().size(), "fault")));
  }
}
