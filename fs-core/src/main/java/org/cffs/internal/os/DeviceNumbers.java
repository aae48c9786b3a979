package org.cffs.internal.os;

/** Converts device numbers from and to the form of {@link org.cffs.api.Stat#device}. */
public final class DeviceNumbers {
  /** The kernel has 12 bits for a major number, and 20 for a minor. */
  public static final int MAX_MAJOR = 0xFFF;

  public static final int MAX_MINOR = 0xF_FFFF;

  private DeviceNumbers() {}

  public static long of(int major, int minor) {
    return (long) major << Integer.SIZE | Integer.toUnsignedLong(minor);
  }

  public static long major(long device) {
    return device >>> Integer.SIZE;
  }

  public static long minor(long device) {
    return device & 0xFFFF_FFFFL;
  }

  /** As sysfs names it, such as "8:1". */
  public static String name(long device) {
    return major(device) + ":" + minor(device);
  }

  /** As makedev(3). The low 32 bits are the kernel's form. */
  public static long encode(long device) {
    long major = major(device);
    long minor = minor(device);
    return (major & ~0xFFFL) << 32 | (major & 0xFFF) << 8 | (minor & ~0xFFL) << 12 | (minor & 0xFF);
  }

  /** From the kernel's 32 bits: bits 8 to 19 are the major number, and the rest the minor. */
  public static long decode(int encoded) {
    return of((encoded >>> 8) & 0xFFF, (encoded & 0xFF) | ((encoded >>> 12) & 0xFFF00));
  }
}
