package org.cffs.admin;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Set;
import org.cffs.admin.session.MountSession;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.trace.Analysis;
import org.cffs.admin.trace.AnalysisText;
import org.cffs.admin.trace.TraceRecorder;
import org.cffs.cli.Durations;
import org.cffs.cli.UsageException;
import org.cffs.cli.Words;
import org.cffs.control.monitor.EventClass;
import org.cffs.control.request.Trace;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "trace",
    header = "Record what a mount does, event by event, or analyse such a record.",
    description = {"Recording ends after the duration, or at Ctrl-C."},
    footer = {
      "  cffs trace --duration 10s -o build.trace /mnt/data",
      "  cffs trace --analyze build.trace",
      "  cffs trace --analyze build.trace --perfetto timeline.json"
    })
final class TraceCommand extends ReportingCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "MOUNT",
      converter = RawPath.Converter.class,
      description = "A path on the mount to record.")
  private @Nullable RawPath mount;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Where to record, on another file system. By default, standard output.")
  private @Nullable Path file;

  @Option(
      names = {"-e", "--events"},
      split = ",",
      paramLabel = "CLASS",
      description = "Any of fuse, cache, allocation, journal and disk. By default, all.")
  private @Nullable Set<EventClass> classes;

  @Option(
      names = {"-d", "--duration"},
      paramLabel = "TIME",
      converter = Durations.Converter.class,
      description = "How long to record, such as 10s.")
  private @Nullable Duration duration;

  @Option(
      names = "--ring",
      paramLabel = "EVENTS",
      description =
          "How many events the daemon holds before it drops some (default: ${DEFAULT-VALUE}).")
  private int ringEvents = 1 << 18;

  @Option(
      names = "--analyze",
      paramLabel = "FILE",
      description = "Report on a record: latencies, and which call caused which disk requests.")
  private @Nullable Path recorded;

  @Option(
      names = "--perfetto",
      paramLabel = "FILE",
      description = "With --analyze, also write a timeline that Perfetto opens.")
  private @Nullable Path timeline;

  @Override
  public @Nullable Object target() {
    return mount == null ? recorded : mount;
  }

  @Override
  void run() throws IOException {
    boolean recordingOptions = file != null || classes != null || duration != null;
    if (recorded != null && mount == null && !recordingOptions) {
      report(Analysis.of(recorded, timeline), analysis -> AnalysisText.print(analysis, out()));
    } else if (mount != null && recorded == null && timeline == null) {
      if (json() && file == null) {
        throw new UsageException("with --json, name a file for the record with --output");
      }
      record(mount);
    } else {
      throw new UsageException(
          "give a MOUNT to record, or --analyze FILE; see 'cffs trace --help'");
    }
  }

  private void record(RawPath path) throws IOException {
    if (ringEvents < 1 || ringEvents > Trace.MAX_RING_EVENTS) {
      throw new UsageException("--ring must be from 1 to " + Trace.MAX_RING_EVENTS);
    }
    Trace request =
        new Trace(classes == null ? EnumSet.allOf(EventClass.class) : classes, ringEvents);
    try (Interruption interruption = new Interruption();
        ProgressWatcher watcher = new ProgressWatcher("events", interruption);
        MountSession session = MountSession.containing(path)) {
      TraceRecorder recording = new TraceRecorder(session, request, duration);
      if (file == null) {
        Trace.Totals totals = recording.toStream(out(), (done, total) -> !interruption.isAsked());
        note(describe(totals));
      } else {
        Trace.Totals totals = recording.toFile(file, watcher);
        watcher.erase();
        report(totals, done -> out().line(describe(done)));
      }
    }
  }

  private static String describe(Trace.Totals totals) {
    return "Recorded %s and dropped %d."
        .formatted(Words.count(totals.events(), "event"), totals.dropped());
  }
}
