package org.cffs.internal.format;

/** Rounding to a power of two. */
public final class Align {
  private Align() {}

  public static long down(long value, long unit) {
    return value & -unit;
  }

  public static long up(long value, long unit) {
    return (value + unit - 1) & -unit;
  }

  public static boolean is(long value, long unit) {
    return (value & (unit - 1)) == 0;
  }
}
