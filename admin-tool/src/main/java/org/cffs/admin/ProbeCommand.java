package org.cffs.admin;

import static org.cffs.cli.Sizes.format;

import java.io.IOException;
import java.time.Duration;
import org.cffs.admin.session.ImageLocation;
import org.cffs.admin.text.Table;
import org.cffs.cli.Durations;
import org.cffs.cli.Words;
import org.cffs.cli.probe.Probe;
import org.cffs.cli.probe.ProbeResult;
import org.cffs.cli.probe.ProbeResult.Zone;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "probe",
    header = "Measure a device's bandwidth by zone and its cost per request.",
    description = {"It only reads, and the device may hold anything or be mounted."},
    footer = {"  cffs probe /dev/sdb", "  cffs probe --duration 10s /mnt/data"})
final class ProbeCommand extends VolumeCommand {
  private static final int BAR_COLUMNS = 40;

  @Option(
      names = {"-d", "--duration"},
      paramLabel = "TIME",
      converter = Durations.Converter.class,
      description = "How long to read for (default: 3s).")
  private Duration budget = Probe.DEFAULT_BUDGET;

  @Override
  void run() throws IOException {
    ImageLocation source = volume.source();
    report(Probe.run(source.path(), source.offsetBytes(), budget), this::print);
  }

  private void print(ProbeResult result) {
    long best = result.zones().stream().mapToLong(Zone::bytesPerSecond).max().orElseThrow();
    Table zones = new Table(">ZONE", ">START", ">BANDWIDTH", "<");
    int number = 0;
    for (Zone zone : result.zones()) {
      zones.row(
          number++,
          format(zone.offsetBytes()),
          format(zone.bytesPerSecond()) + "/s",
          Words.bar(zone.bytesPerSecond(), best, BAR_COLUMNS));
    }
    zones.print(out());
    out().line("");
    new Table("<", "<")
        .row("Bandwidth", format(result.bytesPerSecond()) + "/s")
        .row("Cost of a request", Durations.formatNanos(Math.round(result.requestMicros() * 1e3)))
        .row("Fastest zone", result.fastestZone())
        .row(
            "Group size",
            "%s (mkfs.cffs -g %dK)"
                .formatted(format(result.groupBytes()), result.groupBytes() >> 10))
        .print(out());
    if (result.unreliable()) {
      out().line("");
      out()
          .line(
              "The target is mostly holes or is read through a cache, so these figures are not a");
      out().line("disk's, and the group size is the default. Probe the device that holds it.");
    }
  }
}
