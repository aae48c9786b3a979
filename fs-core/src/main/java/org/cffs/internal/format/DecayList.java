package org.cffs.internal.format;

import java.util.stream.IntStream;

/**
 * The part of the anchor that says where the next mount should go on tidying. It means something
 * only with the feature "decay". It is only a hint, so no value in it is damage.
 */
public record DecayList(Block block) {
  public static final int CAPACITY = 64;

  private static final int ALLOWANCE = 1296;
  private static final int DIRECTORIES = 1304;

  /** How many bytes tidying may still move. */
  public long allowanceBytes() {
    return block.getLong(ALLOWANCE);
  }

  /** Inode numbers, which may have been freed or reused since. */
  public long[] directories() {
    return IntStream.range(0, CAPACITY)
        .mapToLong(slot -> block.getLong(DIRECTORIES + slot * Long.BYTES))
        .takeWhile(number -> number != 0)
        .toArray();
  }

  public void set(long allowanceBytes, long[] directories) {
    block.putLong(ALLOWANCE, allowanceBytes);
    for (int slot = 0; slot < CAPACITY; slot++) {
      block.putLong(
          DIRECTORIES + slot * Long.BYTES, slot < directories.length ? directories[slot] : 0);
    }
  }
}
