package org.cffs.admin.trace;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.cffs.admin.text.OutputFiles;
import org.cffs.control.monitor.EventClass;
import org.jspecify.annotations.Nullable;

/**
 * What a trace shows.
 *
 * @param unpaired beginnings and ends whose other half lies outside the trace or was dropped
 */
public record Analysis(
    double seconds,
    long events,
    long dropped,
    long unpaired,
    List<Latency> latencies,
    List<Cause> causes,
    List<Occurrence> instants) {

  /** The times of one kind of span. Percentiles are exact to three digits. */
  public record Latency(
      EventClass eventClass,
      String name,
      long count,
      long errors,
      long totalNanos,
      long p50Nanos,
      long p90Nanos,
      long p99Nanos,
      long maxNanos) {}

  /** The disk requests made inside one kind of FUSE call, in a "commit", or in the "background". */
  public record Cause(
      String name,
      long reads,
      long readBytes,
      long writes,
      long writtenBytes,
      long flushes,
      long diskNanos) {
    Cause plus(Cause other) {
      return new Cause(
          name,
          reads + other.reads,
          readBytes + other.readBytes,
          writes + other.writes,
          writtenBytes + other.writtenBytes,
          flushes + other.flushes,
          diskNanos + other.diskNanos);
    }
  }

  /** One kind of event that takes no time. */
  public record Occurrence(EventClass eventClass, String name, long count, long bytes) {
    Occurrence plus(Occurrence other) {
      return new Occurrence(eventClass, name, count + other.count, bytes + other.bytes);
    }
  }

  /** Reads a trace in bounded memory, and then writes its timeline if a file is named for that. */
  public static Analysis of(Path trace, @Nullable Path timelineFile) throws IOException {
    Tally tally = new Tally();
    TraceReader read = TraceReader.read(trace, tally);
    if (timelineFile != null) {
      OutputFiles.requireReplaceable(timelineFile, Timeline.BEGINNING);
      try (Timeline timeline = new Timeline(Files.newBufferedWriter(timelineFile))) {
        TraceReader.read(trace, timeline);
      }
    }
    return new Analysis(
        read.lastNanos() / 1e9,
        read.events(),
        read.dropped(),
        read.unpaired(),
        tally.latencies(),
        tally.causes(),
        tally.instants());
  }
}
