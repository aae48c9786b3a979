package org.cffs.fuse.wire;

/**
 * The INIT flags that the daemon asks for, with the minor version that brought the newer ones.
 *
 * <p>Left out on purpose: the lock flags, so that the kernel keeps locks itself; ATOMIC_O_TRUNC,
 * which would lose O_TRUNC since OPEN is refused; WRITEBACK_CACHE, which would hide ENOSPC from the
 * writer; ASYNC_DIO, with which the kernel turns a short write into EIO; and READDIRPLUS_AUTO,
 * which costs a LOOKUP for most names of a long listing.
 */
public enum Capability {
  ASYNC_READ(0),
  EXPORT_SUPPORT(4),
  BIG_WRITES(5),
  DONT_MASK(6),
  HAS_IOCTL_DIR(11),
  DO_READDIRPLUS(13),
  PARALLEL_DIROPS(18),
  POSIX_ACL(20),
  MAX_PAGES(22),
  CACHE_SYMLINKS(23),
  EXPLICIT_INVAL_DATA(25),
  HANDLE_KILLPRIV_V2(28, 33),
  SETXATTR_EXT(29, 33),
  INIT_EXT(30, 36),
  ALLOW_IDMAP(40, Protocol.IDMAP_MINOR);

  private final long mask;
  private final int sinceMinor;

  Capability(int bit) {
    this(bit, 0);
  }

  Capability(int bit, int sinceMinor) {
    this.mask = 1L << bit;
    this.sinceMinor = sinceMinor;
  }

  long mask() {
    return mask;
  }

  /** All the flags that a kernel of that version can know. */
  static long wanted(int minor) {
    long flags = 0;
    for (Capability capability : values()) {
      if (capability.sinceMinor <= minor) {
        flags |= capability.mask;
      }
    }
    return flags;
  }
}
