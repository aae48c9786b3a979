package org.cffs.api;

import java.time.Instant;

/** Seconds since 1970, over the whole signed 64-bit range, and nanoseconds after that second. */
public record Timestamp(long seconds, int nanos) implements Comparable<Timestamp> {
  /** Fails with EINVAL unless the nanoseconds are from 0 to 999,999,999. */
  public Timestamp {
    if (nanos < 0 || nanos > 999_999_999) {
      throw new FsException(Errno.EINVAL);
    }
  }

  /** The same moment. */
  public static Timestamp of(Instant instant) {
    return new Timestamp(instant.getEpochSecond(), instant.getNano());
  }

  @Override
  public int compareTo(Timestamp other) {
    return seconds == other.seconds
        ? Integer.compare(nanos, other.nanos)
        : Long.compare(seconds, other.seconds);
  }
}
