package org.cffs.admin.text;

import static org.cffs.cli.Sizes.format;

import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import org.cffs.cli.Durations;
import org.cffs.cli.Words;
import org.cffs.control.monitor.Stats;
import org.cffs.control.monitor.Stats.Requests;

/** A daemon's counters as text. */
public final class StatsText {
  private static final String RATES = "%7s %7s %9s %8s %9s %4s %9s %9s %7s %9s";

  private StatsText() {}

  public static void printTotals(Stats stats, Output out) {
    new Table("<", "<")
        .row("Mounted for", Durations.format((long) stats.seconds()))
        .row("Operations", operations(stats))
        .row("Disk reads", describe(stats.reads()))
        .row("Disk writes", describe(stats.writes()))
        .row("Disk flushes", stats.flushes())
        .row("Cache", "%d hits, %d misses".formatted(stats.cacheHits(), stats.cacheMisses()))
        .row(
            "Prefetched",
            "%s: %s used, %s wasted"
                .formatted(
                    format(stats.prefetchedBytes()),
                    format(stats.prefetchUsedBytes()),
                    format(stats.prefetchWastedBytes())))
        .row("Commits", stats.commits() + ", " + format(stats.journalBytes()) + " of journal")
        .row("Moved", format(stats.movedBytes()))
        .row(
            "Tidied",
            format(stats.tidiedBytes())
                + " of that, in "
                + Words.count(stats.tidiedUnits(), "unit"))
        .print(out);
    Table operations = new Table("<OPERATION", ">CALLS");
    stats.operations().entrySet().stream()
        .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
        .forEach(entry -> operations.row(entry.getKey(), entry.getValue()));
    operations.printSection(out);
    sizes(stats.reads().bySize(), stats.writes().bySize()).printSection(out);
  }

  public static void printRateHeading(Output out) {
    out.line(
        RATES.formatted(
            "ops/s",
            "reads/s",
            "read/s",
            "writes/s",
            "written/s",
            "hits",
            "pf used",
            "pf wasted",
            "commits",
            "moved"));
  }

  /** The first five columns are per second, and the rest cover the whole period. */
  public static void printRates(Stats change, Output out) {
    double seconds = change.seconds();
    out.line(
        RATES.formatted(
            Math.round(operations(change) / seconds),
            Math.round(change.reads().requests() / seconds),
            format(Math.round(change.reads().bytes() / seconds)),
            Math.round(change.writes().requests() / seconds),
            format(Math.round(change.writes().bytes() / seconds)),
            Words.percent(change.cacheHits(), change.cacheHits() + change.cacheMisses()),
            format(change.prefetchUsedBytes()),
            format(change.prefetchWastedBytes()),
            change.commits(),
            format(change.movedBytes())));
  }

  private static long operations(Stats stats) {
    return stats.operations().values().stream().mapToLong(Long::longValue).sum();
  }

  private static String describe(Requests requests) {
    long count = requests.requests();
    return count == 0
        ? "0"
        : "%d, %s in all, %s on average"
            .formatted(count, format(requests.bytes()), format(requests.bytes() / count));
  }

  private static Table sizes(Map<Long, Long> reads, Map<Long, Long> writes) {
    SortedSet<Long> sizes = new TreeSet<>(reads.keySet());
    sizes.addAll(writes.keySet());
    Table table = new Table(">REQUESTS UP TO", ">READS", ">WRITES");
    for (long size : sizes) {
      table.row(format(size), reads.getOrDefault(size, 0L), writes.getOrDefault(size, 0L));
    }
    return table;
  }
}
