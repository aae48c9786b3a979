package org.cffs.control.monitor;

import java.util.Locale;

/**
 * One line of a trace.
 *
 * @param nanos the time since the trace began
 * @param first a range's offset, a FUSE call's inode, or at the end of a call or request its errno
 * @param second a range's length, or a FUSE call's process
 */
public record TraceEvent(
    long nanos,
    long thread,
    Phase phase,
    EventClass eventClass,
    String name,
    long first,
    long second) {

  /** The first line of every trace. */
  public static final String HEADER = "# cffs trace 1";

  /** Begins the line that stands where events were lost; their number follows. */
  public static final String DROPPED = "# dropped ";

  private static final int FIELDS = 7;

  /** Whether the event opens a span, closes the thread's innermost, or takes no time. */
  public enum Phase {
    BEGIN,
    END,
    INSTANT
  }

  /** The line, with its fields between tabs and without its end. */
  public String format() {
    String words = phase + "\t" + eventClass + "\t" + name;
    return nanos
        + "\t"
        + thread
        + "\t"
        + words.toLowerCase(Locale.ROOT)
        + "\t"
        + first
        + "\t"
        + second;
  }

  /** The reverse of {@link #format}; throws IllegalArgumentException for any other line. */
  public static TraceEvent parse(String line) {
    String[] fields = line.split("\t", -1);
    if (fields.length != FIELDS || !isWord(fields[4]) || fields[0].startsWith("-")) {
      throw new IllegalArgumentException("not an event");
    }
    return new TraceEvent(
        Long.parseLong(fields[0]),
        Long.parseLong(fields[1]),
        Phase.valueOf(fields[2].toUpperCase(Locale.ROOT)),
        EventClass.valueOf(fields[3].toUpperCase(Locale.ROOT)),
        fields[4],
        Long.parseLong(fields[5]),
        Long.parseLong(fields[6]));
  }

  private static boolean isWord(String text) {
    return !text.isEmpty() && text.chars().allMatch(c -> c > ' ' && c <= '~');
  }
}
