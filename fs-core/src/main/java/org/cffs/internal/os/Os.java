package org.cffs.internal.os;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Runtime;

/** Binds C functions, and holds the constants and conversions that calling them needs. */
public final class Os {
  private static final boolean ARM = System.getProperty("os.arch").equals("aarch64");

  public static final int O_RDONLY = 0;
  public static final int O_WRONLY = 1;
  public static final int O_RDWR = 2;
  public static final int O_CREAT = 0x40;
  public static final int O_EXCL = 0x80;
  public static final int O_NONBLOCK = 0x800;
  public static final int O_DIRECT = ARM ? 0x10000 : 0x4000;
  public static final int O_DIRECTORY = ARM ? 0x4000 : 0x10000;
  public static final int O_NOFOLLOW = ARM ? 0x8000 : 0x20000;
  public static final int O_CLOEXEC = 0x80000;
  public static final int O_PATH = 0x200000;

  public static final int AT_FDCWD = -100;
  public static final int AT_SYMLINK_NOFOLLOW = 0x100;
  public static final int AT_EMPTY_PATH = 0x1000;

  public static final int SEEK_END = 2;
  public static final int SEEK_DATA = 3;
  public static final int SEEK_HOLE = 4;

  public static final int EINTR = 4;
  public static final int EAGAIN = 11;
  public static final int EBUSY = 16;

  public static final Libc LIBC = bind(Libc.class);

  private Os() {}

  /**
   * Implements an interface with the C functions of the same names. They are found as the dynamic
   * linker finds them for a C program, so that a preloaded library such as fakeroot's comes first.
   */
  public static <T> T bind(Class<T> functions) {
    return LibraryLoader.create(functions).searchDefault().failImmediately().load("libc.so.6");
  }

  /** The errno that this thread's last C call left. */
  public static int errno() {
    return Runtime.getSystemRuntime().getLastError();
  }

  /** Returns a C call's result, unless it is negative. */
  public static int check(int result) throws OsException {
    return (int) check((long) result);
  }

  /** Returns a C call's result, unless it is negative. */
  public static long check(long result) throws OsException {
    if (result < 0) {
      throw new OsException(errno());
    }
    return result;
  }

  /** The bytes with a NUL after them. */
  public static byte[] cString(byte[] bytes) {
    return Arrays.copyOf(bytes, bytes.length + 1);
  }

  /** The path as the JVM would give it to the kernel, with a NUL after it. */
  public static byte[] cString(Path path) {
    Charset encoding = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
    return cString(path.toString().getBytes(encoding));
  }

  /** A zeroed C structure, to pass on with {@link ByteBuffer#array}. */
  public static ByteBuffer struct(int lengthBytes) {
    return ByteBuffer.allocate(lengthBytes).order(ByteOrder.nativeOrder());
  }
}
