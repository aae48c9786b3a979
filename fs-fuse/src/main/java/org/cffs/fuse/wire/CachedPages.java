package org.cffs.fuse.wire;

import static org.cffs.fuse.os.Syscalls.C;

import java.nio.ByteBuffer;
import java.util.BitSet;

/**
 * A run of consecutive pages of a file in the kernel's cache.
 *
 * @param nonZero which of them hold anything but zeros
 */
public record CachedPages(int count, BitSet nonZero) {
  public static final int PAGE_BYTES = C.getpagesize();

  static CachedPages of(ByteBuffer content) {
    BitSet nonZero = new BitSet();
    int count = 0;
    for (int at = content.position(); at < content.limit(); at += PAGE_BYTES) {
      nonZero.set(count++, !isZero(content, at, Math.min(at + PAGE_BYTES, content.limit())));
    }
    return new CachedPages(count, nonZero);
  }

  /** Whether the bytes between two positions are all zero. */
  public static boolean isZero(ByteBuffer bytes, int from, int to) {
    int at = from;
    while (at + Long.BYTES <= to && bytes.getLong(at) == 0) {
      at += Long.BYTES;
    }
    while (at < to && bytes.get(at) == 0) {
      at++;
    }
    return at >= to;
  }
}
