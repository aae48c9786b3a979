package org.cffs.admin;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.cffs.admin.session.MountSession;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.text.Output;
import org.cffs.admin.text.StatsText;
import org.cffs.cli.Durations;
import org.cffs.cli.UsageException;
import org.cffs.control.monitor.Stats;
import org.cffs.control.request.ReadStats;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "stats",
    header = "Count a mount's operations, disk requests, cache hits and commits.",
    footer = {"  cffs stats /mnt/data", "  cffs stats --interval 1 /mnt/data"})
final class StatsCommand extends ReportingCommand {
  private static final int LINES_PER_HEADING = 20;

  @Parameters(
      paramLabel = "MOUNT",
      converter = RawPath.Converter.class,
      description = "A path on the mount.")
  private RawPath mount;

  @Option(
      names = {"-i", "--interval"},
      paramLabel = "TIME",
      converter = Durations.Converter.class,
      description =
          "Report, on one line each, what happens in every such period, such as 1 or 500ms.")
  private @Nullable Duration interval;

  @Option(
      names = {"-c", "--count"},
      paramLabel = "COUNT",
      description = "Stop after so many periods.")
  private @Nullable Long count;

  @Override
  public Object target() {
    return mount;
  }

  @Override
  void run() throws IOException {
    if (count != null && (interval == null || count < 1)) {
      throw new UsageException("--count must be at least 1, and goes with --interval");
    }
    if (interval == null) {
      report(read(), stats -> StatsText.printTotals(stats, out()));
    } else if (interval.isZero()) {
      throw new UsageException("the interval must be longer than 0");
    } else {
      watch(interval, count == null ? Long.MAX_VALUE : count);
    }
  }

  private void watch(Duration period, long periods) throws IOException {
    Stats earlier = read();
    for (long done = 0; done < periods; done++) {
      LockSupport.parkNanos(period.toNanos());
      Stats later = read();
      // A clock that has gone back belongs to a new daemon, which has counted from zero.
      Stats change = later.seconds() < earlier.seconds() ? later : later.since(earlier);
      if (json()) {
        out().line(Output.compactJson(change));
      } else {
        if (done % LINES_PER_HEADING == 0) {
          StatsText.printRateHeading(out());
        }
        StatsText.printRates(change, out());
      }
      out().flush();
      earlier = later;
    }
  }

  /** Nothing stays open between readings, so that the file system can be unmounted. */
  private Stats read() throws IOException {
    try (MountSession session = MountSession.containing(mount)) {
      return session.ask(new ReadStats());
    }
  }
}
