package org.cffs.mount.posix;

/** Linux's constants, as the manual pages name them. */
public final class Flags {
  private static final boolean ARM = "aarch64".equals(System.getProperty("os.arch"));

  public static final int O_RDONLY = 0;
  public static final int O_RDWR = 2;
  public static final int O_CREAT = 0x40;
  public static final int O_EXCL = 0x80;
  public static final int O_TRUNC = 0x200;
  public static final int O_APPEND = 0x400;
  public static final int O_SYNC = 0x101000;
  public static final int O_DIRECT = ARM ? 0x10000 : 0x4000;
  public static final int O_TMPFILE = ARM ? 0x404000 : 0x410000;
  public static final int SEEK_SET = 0;
  public static final int SEEK_DATA = 3;
  public static final int SEEK_HOLE = 4;
  public static final int FALLOC_KEEP_SIZE = 1;
  public static final int FALLOC_PUNCH_HOLE = 2;
  public static final int FALLOC_ZERO_RANGE = 0x10;
  public static final int RENAME_NOREPLACE = 1;
  public static final int RENAME_EXCHANGE = 2;
  public static final int RENAME_WHITEOUT = 4;
  public static final int XATTR_CREATE = 1;
  public static final int XATTR_REPLACE = 2;

  private Flags() {}
}
