package org.cffs.admin.trace;

import static org.cffs.cli.Durations.formatNanos;
import static org.cffs.cli.Sizes.format;

import org.cffs.admin.text.Output;
import org.cffs.admin.text.Table;
import org.cffs.admin.trace.Analysis.Cause;
import org.cffs.admin.trace.Analysis.Latency;
import org.cffs.admin.trace.Analysis.Occurrence;
import org.cffs.cli.Words;

/** An analysis as three tables. */
public final class AnalysisText {
  private AnalysisText() {}

  public static void print(Analysis analysis, Output out) {
    out.line(
        "%s in %s; %d dropped, %d unpaired"
            .formatted(
                Words.count(analysis.events(), "event"),
                formatNanos(Math.round(analysis.seconds() * 1e9)),
                analysis.dropped(),
                analysis.unpaired()));
    latencies(analysis).printSection(out);
    causes(analysis).printSection(out);
    instants(analysis).printSection(out);
  }

  private static Table latencies(Analysis analysis) {
    Table table =
        new Table("<CLASS", "<NAME", ">COUNT", ">ERRORS", ">TOTAL", ">P50", ">P90", ">P99", ">MAX");
    for (Latency latency : analysis.latencies()) {
      table.row(
          Words.of(latency.eventClass()),
          latency.name(),
          latency.count(),
          latency.errors(),
          formatNanos(latency.totalNanos()),
          formatNanos(latency.p50Nanos()),
          formatNanos(latency.p90Nanos()),
          formatNanos(latency.p99Nanos()),
          formatNanos(latency.maxNanos()));
    }
    return table;
  }

  private static Table causes(Analysis analysis) {
    Table table =
        new Table("<CAUSED BY", ">READS", ">READ", ">WRITES", ">WRITTEN", ">FLUSHES", ">DISK TIME");
    for (Cause cause : analysis.causes()) {
      table.row(
          cause.name(),
          cause.reads(),
          format(cause.readBytes()),
          cause.writes(),
          format(cause.writtenBytes()),
          cause.flushes(),
          formatNanos(cause.diskNanos()));
    }
    return table;
  }

  private static Table instants(Analysis analysis) {
    Table table = new Table("<CLASS", "<EVENT", ">COUNT", ">BYTES");
    for (Occurrence event : analysis.instants()) {
      table.row(Words.of(event.eventClass()), event.name(), event.count(), format(event.bytes()));
    }
    return table;
  }
}
