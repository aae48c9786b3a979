package org.cffs.control.tree;

import java.util.Arrays;

/** Paths as bytes. */
public final class BytePaths {
  /** As on Linux, whose programs could not name a longer one. It also bounds a tree's depth. */
  public static final int MAX_BYTES = 4095;

  private BytePaths() {}

  public static byte[] join(byte[] directory, byte[] name) {
    if (directory.length == 0) {
      return name;
    }
    int at = directory[directory.length - 1] == '/' ? directory.length : directory.length + 1;
    byte[] path = Arrays.copyOf(directory, at + name.length);
    path[at - 1] = '/';
    System.arraycopy(name, 0, path, at, name.length);
    return path;
  }

  /** What lies at this offset, up to the first NUL or the limit. */
  public static byte[] untilNul(byte[] bytes, int offset, int limit) {
    int end = offset;
    while (end < offset + limit && bytes[end] != 0) {
      end++;
    }
    return Arrays.copyOfRange(bytes, offset, end);
  }
}
