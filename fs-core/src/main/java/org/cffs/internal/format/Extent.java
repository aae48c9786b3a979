package org.cffs.internal.format;

/**
 * A run of a file's bytes on the disk. In an inner node of an extent tree, it points to the child
 * whose first extent starts at {@code logical}, and has no length.
 *
 * @param unwritten allocated, but reading as zeros
 */
public record Extent(long logical, long address, long length, boolean unwritten) {
  static final long MAX_LENGTH = 1L << 30;

  public long end() {
    return logical + length;
  }

  public long addressOf(long offset) {
    return address + (offset - logical);
  }

  /** The part that lies between two offsets in the file, which must overlap it. */
  public Extent slice(long from, long to) {
    long start = Math.max(from, logical);
    return new Extent(start, addressOf(start), Math.min(to, end()) - start, unwritten);
  }

  /** Whether the other continues this one, in the file and on the disk, and one could hold both. */
  public boolean joins(Extent next) {
    return end() == next.logical
        && address + length == next.address
        && unwritten == next.unwritten
        && length + next.length <= MAX_LENGTH;
  }

  public Extent longer(long bytes) {
    return new Extent(logical, address, length + bytes, unwritten);
  }
}
