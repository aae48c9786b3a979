package org.cffs.internal.cache;

import java.util.Arrays;

/**
 * Learns what a request costs on this device, as the number of bytes that it could move in the same
 * time. That is about 1 MiB on a hard disk, and under 100 KiB on a cloud volume.
 *
 * <p>A read takes the time of its transfer, plus that of a jump if it does not start where the one
 * before it ended. Both are estimated by quantiles, which a busy processor hardly disturbs. A jump
 * counts by its upper quartile, since a disk's own buffer answers many at once. Any thread may call
 * this class.
 */
final class RequestCost {
  private static final long MIN_BYTES = 32 << 10;
  private static final long MAX_BYTES = 1 << 20;
  private static final double MEBIBYTE = 1 << 20;

  /** A shorter read says little about the rate of transfer. */
  private static final int MIN_TRANSFER_BYTES = 256 << 10;

  /** However fast the device is, the daemon takes about this long to handle the bytes. */
  private static final double MIN_MILLIS_PER_MEBIBYTE = 3;

  private static final class RunningQuantile {
    private final double[] samples = new double[15];
    private final double share;
    private int next;
    double value;

    RunningQuantile(double share, double assumed) {
      this.share = share;
      Arrays.fill(samples, assumed);
      value = assumed;
    }

    void add(double sample) {
      samples[next] = sample;
      next = (next + 1) % samples.length;
      double[] sorted = samples.clone();
      Arrays.sort(sorted);
      value = sorted[(int) (samples.length * share)];
    }
  }

  private final RunningQuantile jumpMillis = new RunningQuantile(0.75, 0.3);
  private final RunningQuantile millisPerMebibyte = new RunningQuantile(0.25, 5);
  private long lastEnd;
  private long lastDoneNanos = Long.MIN_VALUE;
  private volatile long bytes = ratio();

  long bytes() {
    return bytes;
  }

  /** Records a read that has just ended. The time that it queued behind another is left out. */
  synchronized void record(long address, int lengthBytes, long startNanos, long doneNanos) {
    double millis = Math.max(0, doneNanos - Math.max(startNanos, lastDoneNanos)) / 1e6;
    double mebibytes = lengthBytes / MEBIBYTE;
    if (address != lastEnd && lengthBytes <= MIN_TRANSFER_BYTES) {
      jumpMillis.add(millis - mebibytes * millisPerMebibyte.value);
    } else if (address == lastEnd && lengthBytes >= MIN_TRANSFER_BYTES) {
      millisPerMebibyte.add(millis / mebibytes);
    }
    lastEnd = address + lengthBytes;
    lastDoneNanos = doneNanos;
    bytes = ratio();
  }

  private long ratio() {
    long ratio =
        (long)
            (jumpMillis.value
                / Math.max(MIN_MILLIS_PER_MEBIBYTE, millisPerMebibyte.value)
                * MEBIBYTE);
    return Math.max(MIN_BYTES, Math.min(MAX_BYTES, ratio));
  }
}
