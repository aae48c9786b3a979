package org.cffs.fuse.bridge;

import org.cffs.fuse.wire.Opcode;

/** Which requests are committed before they are answered. */
public enum Durability {
  /** None. For O_SYNC the kernel sends FSYNC after the write. */
  DELAYED,
  /** Those that change a directory: {@code -o dirsync}. */
  DIRECTORIES,
  /** Those that change anything: {@code -o sync}. */
  EVERYTHING;

  boolean commitsAfter(Opcode opcode) {
    return switch (opcode) {
      case MKNOD, MKDIR, SYMLINK, LINK, UNLINK, RMDIR, RENAME, RENAME2 -> this != DELAYED;
      case SETATTR, WRITE, FALLOCATE, COPY_FILE_RANGE, SETXATTR, REMOVEXATTR -> this == EVERYTHING;
      default -> false;
    };
  }
}
