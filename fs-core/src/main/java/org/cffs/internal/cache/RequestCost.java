package org.cffs.internal.cache;

/**
 * Learns what a request costs on this device, as the number of bytes that it could move in the same
 * time. That is about 1 MiB on a hard disk, and under 100 KiB on a cloud volume.
 *
 * <p>It fits {@code time = a * jump + b * bytes} to the recent reads by least squares, where a jump
 * is a read that does not start where the one before it ended. Any thread may call it.
 */
final class RequestCost {
  private static final long MIN_BYTES = 32 << 10;
  private static final long MAX_BYTES = 1 << 20;
  private static final double MEBIBYTE = 1 << 20;

  /** Each read weighs this much less than the next. */
  private static final double DECAY = 0.99;

  // What is assumed until reads say otherwise. It weighs as much as a part of one read.
  private static final double PRIOR_WEIGHT = 0.2;
  private static final double PRIOR_JUMP_MILLIS = 0.3;
  private static final double PRIOR_MEBIBYTE_MILLIS = 5;

  /** A read that stalls for longer than this beyond its transfer says nothing about the others. */
  private static final double MAX_JUMP_MILLIS = 20;

  // The weighted sums of products that the fit needs.
  private double jumps;
  private double jumpsBySize;
  private double sizesSquared;
  private double jumpsByTime;
  private double sizesByTime;

  private long lastEnd;
  private long lastDoneNanos = Long.MIN_VALUE;
  private volatile long bytes = fit();

  long bytes() {
    return bytes;
  }

  /** Records a read that has just ended. The time that it queued behind another is left out. */
  synchronized void record(long address, int lengthBytes, long startNanos, long doneNanos) {
    double size = lengthBytes / MEBIBYTE;
    double jump = address == lastEnd ? 0 : 1;
    double millis = Math.max(0, doneNanos - Math.max(startNanos, lastDoneNanos)) / 1e6;
    millis = Math.min(millis, MAX_JUMP_MILLIS * (1 + size));
    jumps = DECAY * jumps + jump;
    jumpsBySize = DECAY * jumpsBySize + jump * size;
    sizesSquared = DECAY * sizesSquared + size * size;
    jumpsByTime = DECAY * jumpsByTime + jump * millis;
    sizesByTime = DECAY * sizesByTime + size * millis;
    lastEnd = address + lengthBytes;
    lastDoneNanos = doneNanos;
    bytes = fit();
  }

  private long fit() {
    double jj = jumps + PRIOR_WEIGHT;
    double ss = sizesSquared + PRIOR_WEIGHT;
    double jt = jumpsByTime + PRIOR_WEIGHT * PRIOR_JUMP_MILLIS;
    double st = sizesByTime + PRIOR_WEIGHT * PRIOR_MEBIBYTE_MILLIS;
    // Both have the same positive divisor, which their ratio does not need.
    double perJump = jt * ss - st * jumpsBySize;
    double perMebibyte = st * jj - jt * jumpsBySize;
    double ratio = perMebibyte <= 0 ? MAX_BYTES : perJump / perMebibyte * MEBIBYTE;
    return (long) Math.max(MIN_BYTES, Math.min(MAX_BYTES, ratio));
  }
}
