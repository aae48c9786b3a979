package org.cffs.fuse.transport;

import java.util.Set;

/** The options that the kernel keeps for a mount, with their values for mount(2). */
public enum MountFlag {
  READ_ONLY("ro", 1),
  NO_SUID("nosuid", 2),
  NO_DEVICES("nodev", 4),
  NO_EXEC("noexec", 8),
  SYNC("sync", 16),
  DIRECTORY_SYNC("dirsync", 128),
  NO_SYMLINK_FOLLOW("nosymfollow", 256),
  NO_ACCESS_TIMES("noatime", 1024),
  STRICT_ACCESS_TIMES("strictatime", 1 << 24),
  /** This one is agreed on when the protocol starts, so it has no bit. */
  NO_IDMAP("noidmap", 0),
  /** This one is FUSE's own, so it has no bit. */
  ALLOW_OTHER("allow_other", 0);

  private final String option;
  private final long bit;

  MountFlag(String option, long bit) {
    this.option = option;
    this.bit = bit;
  }

  public String option() {
    return option;
  }

  /** The flags of mount(2). */
  public static long bits(Set<MountFlag> flags) {
    long bits = 0;
    for (MountFlag flag : flags) {
      bits |= flag.bit;
    }
    return bits;
  }
}
