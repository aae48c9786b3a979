package org.cffs.cli;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Lengths of time as people type and read them. */
public final class Durations {
  private static final long MINUTE = 60;
  private static final long HOUR = 60 * MINUTE;
  private static final long DAY = 24 * HOUR;
  private static final Duration LONGEST = Duration.ofDays(36_500);
  private static final Pattern DURATION =
      Pattern.compile(
          "(\\d{1,10}(?:\\.\\d{1,9})?|\\.\\d{1,9}) ?"
              + "(ms|s|secs?|seconds?|m|mins?|minutes?|h|hours?|d|days?|w|weeks?|)");
  private static final Map<Character, Long> SECONDS_BY_INITIAL =
      Map.of('s', 1L, 'm', MINUTE, 'h', HOUR, 'd', DAY, 'w', 7 * DAY);

  private Durations() {}

  /** Reads 500ms, 1.5s, 10m, 2h, 7d, "7 days" or 1w. A bare number is seconds. */
  public static final class Converter implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      Matcher parts = DURATION.matcher(text.strip().toLowerCase(Locale.ROOT));
      if (!parts.matches()) {
        throw new TypeConversionException(
            "'" + text + "' is not a time such as 500ms, 30s, 2h or 7d");
      }
      String unit = parts.group(2) + "s";
      long unitMillis =
          unit.equals("mss") ? 1 : 1000 * SECONDS_BY_INITIAL.getOrDefault(unit.charAt(0), 1L);
      Duration duration =
          Duration.ofMillis(
              new BigDecimal(parts.group(1)).multiply(BigDecimal.valueOf(unitMillis)).longValue());
      if (duration.compareTo(LONGEST) > 0) {
        throw new TypeConversionException("'" + text + "' is longer than 100 years");
      }
      return duration;
    }
  }

  /** With the two largest units: "6d 23h", "5m", "30s". */
  public static String format(long seconds) {
    if (seconds >= DAY) {
      return seconds / DAY + "d" + rest(seconds % DAY / HOUR, "h");
    }
    if (seconds >= HOUR) {
      return seconds / HOUR + "h" + rest(seconds % HOUR / MINUTE, "m");
    }
    return seconds >= MINUTE ? seconds / MINUTE + "m" + rest(seconds % MINUTE, "s") : seconds + "s";
  }

  /** "35.2 us", "8.10 ms", "1.25 s". */
  public static String formatNanos(long nanos) {
    if (nanos < 1e6) {
      return Words.decimal(nanos / 1e3, 1) + " us";
    }
    return nanos < 1e9
        ? Words.decimal(nanos / 1e6, 2) + " ms"
        : Words.decimal(nanos / 1e9, 2) + " s";
  }

  private static String rest(long count, String unit) {
    return count == 0 ? "" : " " + count + unit;
  }
}
