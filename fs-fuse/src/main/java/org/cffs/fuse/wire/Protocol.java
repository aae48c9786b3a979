package org.cffs.fuse.wire;

import java.io.IOException;

/** What the kernel and the daemon agreed on in INIT. */
public record Protocol(int minor, long flags) {
  /** The most data in one request or reply. */
  public static final int MAX_DATA_BYTES = 1 << 20;

  /** The longest message: the data and its headers. */
  public static final int MAX_MESSAGE_BYTES = MAX_DATA_BYTES + 4096;

  public static final int NEWEST_MINOR = 41;

  /** The version that brought idmapped mounts, in Linux 6.12. */
  public static final int IDMAP_MINOR = 41;

  private static final int MAJOR = 7;
  private static final int LINUX_5_10_MINOR = 32;

  private static final int INIT_UNUSED_BYTES = 28;

  // Read-ahead and mapped write-back may occupy only half of the threads.
  private static final int MAX_BACKGROUND = Workers.MAX_THREADS / 2;
  private static final int CONGESTION_THRESHOLD = MAX_BACKGROUND * 3 / 4;

  public boolean has(Capability capability) {
    return (flags & capability.mask()) != 0;
  }

  /**
   * Answers INIT.
   *
   * @param newestMinor hides what later kernels offer
   * @param pageBytes the kernel's page size, the unit in which it limits a read
   */
  static Protocol negotiate(Request init, Reply reply, int newestMinor, int pageBytes)
      throws IOException {
    int major = init.getInt();
    int minor = Math.min(init.getInt(), newestMinor);
    if (major != MAJOR || minor < LINUX_5_10_MINOR) {
      throw new IOException(
          "the kernel speaks FUSE " + major + "." + minor + "; use Linux 6.1 or later");
    }
    init.skip(Integer.BYTES);
    long offered = Integer.toUnsignedLong(init.getInt());
    if ((offered & Capability.INIT_EXT.mask()) != 0 && init.hasMore()) {
      offered |= (long) init.getInt() << Integer.SIZE;
    }
    Protocol agreed = new Protocol(minor, offered & Capability.wanted(minor));
    reply.putInt(MAJOR).putInt(minor).putInt(MAX_DATA_BYTES).putInt((int) agreed.flags);
    reply.putShort(MAX_BACKGROUND).putShort(CONGESTION_THRESHOLD).putInt(MAX_DATA_BYTES);
    int timeGranularityNanos = 1;
    reply.putInt(timeGranularityNanos).putShort(MAX_DATA_BYTES / pageBytes);
    reply.putShort(0).putInt((int) (agreed.flags >>> Integer.SIZE)).putZeros(INIT_UNUSED_BYTES);
    return agreed;
  }
}
