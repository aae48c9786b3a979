package org.cffs.internal.format;

import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Limits;
import org.cffs.api.Quotas.Quota;

/** One user's or group's use and limits. A record of zeros is not in use. */
public record QuotaRecord(Block block, long number) {
  public static final int BYTES = 64;

  /** The two fields of use come first, and the limits and deadlines after them. */
  private static final int USE_BYTES = 2 * Long.BYTES;

  private int offset() {
    return Tables.offsetOf(block, BYTES, number);
  }

  private long field(int index) {
    return block.getLong(offset() + index * Long.BYTES);
  }

  public boolean isInUse() {
    return !block.isZero(offset(), BYTES);
  }

  /** Whether it has a limit or a deadline. */
  public boolean isLimited() {
    return !block.isZero(offset() + USE_BYTES, BYTES - USE_BYTES);
  }

  /**
   * Adds to the use in a record that is not limited, keeping the block's count of records in use.
   */
  public void addUse(long bytes, long files) {
    int offset = offset();
    long oldBytes = block.getLong(offset);
    long oldFiles = block.getLong(offset + Long.BYTES);
    block.putLong(offset, oldBytes + bytes);
    block.putLong(offset + Long.BYTES, oldFiles + files);
    boolean wasInUse = (oldBytes | oldFiles) != 0;
    if (wasInUse != (((oldBytes + bytes) | (oldFiles + files)) != 0)) {
      block.addCount(wasInUse ? -1 : 1);
    }
  }

  public Quota get() {
    return new Quota(
        number % 2 == 0 ? Kind.USER : Kind.GROUP,
        (int) (number / 2),
        field(0),
        field(1),
        new Limits(field(2), field(3), field(4), field(5)),
        field(6),
        field(7));
  }

  /** Stores a quota, keeping the block's count of records in use. */
  public void set(Quota quota) {
    Limits limits = quota.limits();
    long[] fields = {
      quota.usedBytes(), quota.usedFiles(), limits.softBytes(), limits.hardBytes(),
      limits.softFiles(), limits.hardFiles(), quota.bytesDeadline(), quota.filesDeadline()
    };
    int offset = offset();
    boolean wasInUse = isInUse();
    for (long value : fields) {
      if (block.getLong(offset) != value) {
        block.putLong(offset, value);
      }
      offset += Long.BYTES;
    }
    if (isInUse() != wasInUse) {
      block.addCount(wasInUse ? -1 : 1);
    }
  }
}
