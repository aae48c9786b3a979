package org.cffs.admin.trace;

import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.cffs.admin.trace.Analysis.Cause;
import org.cffs.admin.trace.Analysis.Latency;
import org.cffs.admin.trace.Analysis.Occurrence;
import org.cffs.control.monitor.EventClass;
import org.cffs.control.monitor.TraceEvent;

/** Sums up spans and instants by their kind. */
final class Tally implements Pairing.Listener {
  private static final int MAX_KINDS = 256;
  private static final int SIGNIFICANT_DIGITS = 3;

  private final Map<Kind, Times> times = new HashMap<>();
  private final Map<String, Cause> causes = new HashMap<>();
  private final Map<Kind, Occurrence> instants = new HashMap<>();

  private record Kind(EventClass eventClass, String name) {
    Kind(TraceEvent event) {
      this(event.eventClass(), event.name());
    }
  }

  private static final class Times {
    private final Histogram histogram = new Histogram(SIGNIFICANT_DIGITS);
    private long errors;
    private long totalNanos;
    private long maxNanos;

    Latency summary(Kind kind) {
      return new Latency(
          kind.eventClass(),
          kind.name(),
          histogram.getTotalCount(),
          errors,
          totalNanos,
          percentile(50),
          percentile(90),
          percentile(99),
          maxNanos);
    }

    private long percentile(double percent) {
      return Math.min(maxNanos, histogram.getValueAtPercentile(percent));
    }
  }

  @Override
  public void span(Span span) throws IOException {
    Times ofKind = times.computeIfAbsent(new Kind(span.begin()), kind -> new Times());
    ofKind.histogram.recordValue(span.nanos());
    ofKind.totalNanos += span.nanos();
    ofKind.maxNanos = Math.max(ofKind.maxNanos, span.nanos());
    ofKind.errors += span.errno() == 0 ? 0 : 1;
    if (span.begin().eventClass() == EventClass.DISK) {
      causes.merge(span.causeName(), request(span), Cause::plus);
    }
    checkBound();
  }

  @Override
  public void instant(TraceEvent event) throws IOException {
    Occurrence one = new Occurrence(event.eventClass(), event.name(), 1, event.second());
    instants.merge(new Kind(event), one, Occurrence::plus);
    checkBound();
  }

  /** By class, and in each the most time first. */
  List<Latency> latencies() {
    return times.entrySet().stream()
        .map(entry -> entry.getValue().summary(entry.getKey()))
        .sorted(
            Comparator.comparing(Latency::eventClass).thenComparingLong(one -> -one.totalNanos()))
        .toList();
  }

  List<Cause> causes() {
    return causes.values().stream()
        .sorted(Comparator.comparingLong(one -> -one.diskNanos()))
        .toList();
  }

  List<Occurrence> instants() {
    return instants.values().stream()
        .sorted(Comparator.comparing(Occurrence::eventClass).thenComparing(Occurrence::name))
        .toList();
  }

  private static Cause request(Span span) {
    long bytes = span.begin().second();
    String cause = span.causeName();
    return switch (span.begin().name()) {
      case "read" -> new Cause(cause, 1, bytes, 0, 0, 0, span.nanos());
      case "write", "zero" -> new Cause(cause, 0, 0, 1, bytes, 0, span.nanos());
      case "flush" -> new Cause(cause, 0, 0, 0, 0, 1, span.nanos());
      default -> new Cause(cause, 0, 0, 0, 0, 0, span.nanos());
    };
  }

  private void checkBound() throws IOException {
    if (times.size() + causes.size() + instants.size() > MAX_KINDS) {
      throw new IOException("more than " + MAX_KINDS + " kinds of event; the trace is damaged");
    }
  }
}
