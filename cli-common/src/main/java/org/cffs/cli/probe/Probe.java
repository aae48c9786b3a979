package org.cffs.cli.probe;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import org.cffs.api.FormatOptions;
import org.cffs.cli.Progress;
import org.cffs.cli.probe.ProbeResult.Zone;
import org.cffs.internal.format.Geometry;

/**
 * Times reads of a device within a budget: a third of it for small reads at random places, and the
 * rest for sequential reads in each zone. It overruns the budget by a few reads at most.
 */
public final class Probe {
  public static final Duration DEFAULT_BUDGET = Duration.ofSeconds(3);

  static final int SMALL_READ_BYTES = 4096;
  static final int LARGEST_READ_BYTES = 4 << 20;

  private static final int FIRST_READ_BYTES = 256 << 10;
  private static final int MIN_DEVICE_BYTES = 1 << 20;
  private static final int MAX_ZONES = 16;
  private static final int MAX_SMALL_READS = 2000;
  private static final long MAX_BYTES_PER_ZONE = 128L << 20;
  private static final double NEARLY_BEST = 0.95;

  /** What is probed. Offsets and lengths are multiples of {@link #SMALL_READ_BYTES}. */
  interface Source {
    long sizeBytes();

    boolean isUnreliable();

    void read(long offsetBytes, int lengthBytes) throws IOException;
  }

  private final Source source;
  private final LongSupplier nanoClock;
  private final RandomGenerator random;

  Probe(Source source, LongSupplier nanoClock, RandomGenerator random) {
    this.source = source;
    this.nanoClock = nanoClock;
    this.random = random;
  }

  /** Opens the target only for reading, and takes no lock, so it may be mounted. */
  public static ProbeResult run(Path target, long offsetBytes, Duration budget) throws IOException {
    try (UncachedFile file = UncachedFile.open(target, offsetBytes);
        Progress progress = Progress.ofCount("probing zones", MAX_ZONES)) {
      return new Probe(file, System::nanoTime, new SplittableRandom()).measure(budget, progress);
    }
  }

  ProbeResult measure(Duration budget, Progress progress) throws IOException {
    if (source.sizeBytes() < MIN_DEVICE_BYTES) {
      throw new IOException("too small to probe; it must hold at least 1 MiB");
    }
    long startNanos = nanoClock.getAsLong();
    double requestNanos = requestNanos(startNanos + budget.toNanos() / 3);
    List<Zone> zones = zones(startNanos + budget.toNanos(), requestNanos, progress);
    double bandwidth = median(zones.stream().map(Zone::bytesPerSecond).toList());
    return new ProbeResult(
        source.sizeBytes(),
        requestNanos / 1e3,
        (long) bandwidth,
        source.isUnreliable()
            ? new FormatOptions().groupBytes()
            : groupBytes(requestNanos / 1e9 * bandwidth),
        fastest(zones),
        source.isUnreliable(),
        zones);
  }

  /** Up to this size, moving a group's bytes takes no longer than asking for them. */
  private static int groupBytes(double bytesPerRequestTime) {
    return Integer.highestOneBit(
        (int)
            Math.max(
                Geometry.MIN_GROUP_BYTES, Math.min(Geometry.MAX_GROUP_BYTES, bytesPerRequestTime)));
  }

  private double requestNanos(long deadlineNanos) throws IOException {
    List<Long> times = new ArrayList<>();
    do {
      long place = random.nextLong(source.sizeBytes() / SMALL_READ_BYTES);
      times.add(timeRead(place * SMALL_READ_BYTES, SMALL_READ_BYTES));
    } while (times.size() < MAX_SMALL_READS && nanosUntil(deadlineNanos) > 0);
    return median(times);
  }

  /** A slow device gets fewer zones, so that each has time for several requests. */
  private List<Zone> zones(long deadlineNanos, double requestNanos, Progress progress)
      throws IOException {
    long affordable = (long) (nanosUntil(deadlineNanos) / (8 * requestNanos));
    long fitting = source.sizeBytes() / (2L * LARGEST_READ_BYTES);
    int count = (int) Math.max(1, Math.min(MAX_ZONES, Math.min(affordable, fitting)));
    long zoneBytes = source.sizeBytes() / count & -SMALL_READ_BYTES;
    List<Zone> zones = new ArrayList<>();
    for (int zone = 0; zone < count && (zone == 0 || nanosUntil(deadlineNanos) > 0); zone++) {
      long sliceEndNanos = nanoClock.getAsLong() + nanosUntil(deadlineNanos) / (count - zone);
      long offsetBytes = zone * zoneBytes;
      zones.add(new Zone(offsetBytes, zoneBytes, bandwidth(offsetBytes, zoneBytes, sliceEndNanos)));
      progress.set((zone + 1L) * MAX_ZONES / count);
    }
    return zones;
  }

  /** Reads grow while time allows. Only the longest count, since the others are mostly overhead. */
  private long bandwidth(long zoneOffsetBytes, long zoneBytes, long deadlineNanos)
      throws IOException {
    long endBytes = zoneOffsetBytes + Math.min(zoneBytes, MAX_BYTES_PER_ZONE);
    timeRead(zoneOffsetBytes, SMALL_READ_BYTES); // The seek is no part of the bandwidth.
    long offsetBytes = zoneOffsetBytes + SMALL_READ_BYTES;
    int readBytes = FIRST_READ_BYTES;
    List<Long> times = new ArrayList<>();
    while (true) {
      long nanos = timeRead(offsetBytes, readBytes);
      times.add(nanos);
      offsetBytes += readBytes;
      int growth = readBytes < LARGEST_READ_BYTES ? 4 : 1;
      if (offsetBytes + (long) growth * readBytes > endBytes
          || nanosUntil(deadlineNanos) < growth * nanos) {
        return (long) (readBytes * 1e9 / median(times));
      }
      if (growth > 1) {
        readBytes *= growth;
        times.clear();
      }
    }
  }

  private long timeRead(long offsetBytes, int lengthBytes) throws IOException {
    long startNanos = nanoClock.getAsLong();
    source.read(offsetBytes, lengthBytes);
    return Math.max(1, nanoClock.getAsLong() - startNanos);
  }

  private long nanosUntil(long deadlineNanos) {
    return deadlineNanos - nanoClock.getAsLong();
  }

  private static int fastest(List<Zone> zones) {
    long best = zones.stream().mapToLong(Zone::bytesPerSecond).max().orElseThrow();
    int first = 0;
    while (zones.get(first).bytesPerSecond() < NEARLY_BEST * best) {
      first++;
    }
    return first;
  }

  private static double median(List<Long> values) {
    return values.stream().sorted().toList().get(values.size() / 2).doubleValue();
  }
}
