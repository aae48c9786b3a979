package org.cffs.nio;

import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermission;
import java.util.EnumSet;
import java.util.Set;

/** Converts between sets of {@link PosixFilePermission} and the low nine bits of a mode. */
final class PermissionBits {
  private PermissionBits() {}

  static int of(Set<?> permissions) {
    int bits = 0;
    for (Object permission : permissions) {
      bits |= bit((PosixFilePermission) permission);
    }
    return bits;
  }

  static Set<PosixFilePermission> toSet(int mode) {
    Set<PosixFilePermission> permissions = EnumSet.allOf(PosixFilePermission.class);
    permissions.removeIf(permission -> (mode & bit(permission)) == 0);
    return permissions;
  }

  /** The permissions that a new file is asked to have. No other attribute can be given then. */
  static int initial(int unlessGiven, FileAttribute<?>... attributes) {
    int bits = unlessGiven;
    for (FileAttribute<?> attribute : attributes) {
      String name = attribute.name();
      if (!name.equals("posix:permissions") && !name.equals("unix:permissions")) {
        throw new UnsupportedOperationException(
            "'" + name + "' not supported as initial attribute");
      }
      bits = of((Set<?>) attribute.value());
    }
    return bits;
  }

  @SuppressWarnings("EnumOrdinal") // The constants are declared in the order of the bits.
  private static int bit(PosixFilePermission permission) {
    return 0400 >> permission.ordinal();
  }
}
