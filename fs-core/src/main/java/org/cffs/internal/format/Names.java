package org.cffs.internal.format;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Which bytes make a name. */
public final class Names {
  private Names() {}

  /** Whether a directory may hold the name: not empty, "." or "..", and with no slash or NUL. */
  public static boolean isStorable(byte[] bytes, int from, int length) {
    boolean onlyDots = true;
    for (int at = from; at < from + length; at++) {
      if (bytes[at] == '/' || bytes[at] == 0) {
        return false;
      }
      onlyDots &= bytes[at] == '.';
    }
    return !onlyDots || length > 2;
  }

  /** What lies between a path's slashes, leaving out what is empty. */
  public static List<byte[]> split(byte[] path) {
    List<byte[]> names = new ArrayList<>();
    int start = 0;
    for (int end = 0; end <= path.length; end++) {
      if (end == path.length || path[end] == '/') {
        if (end > start) {
          names.add(Arrays.copyOfRange(path, start, end));
        }
        start = end + 1;
      }
    }
    return names;
  }

  public static boolean hasNul(byte[] bytes) {
    for (byte value : bytes) {
      if (value == 0) {
        return true;
      }
    }
    return false;
  }

  public static boolean isDot(byte[] name) {
    return name.length == 1 && name[0] == '.';
  }

  public static boolean isDotDot(byte[] name) {
    return name.length == 2 && name[0] == '.' && name[1] == '.';
  }
}
