package org.cffs.api;

import org.jspecify.annotations.Nullable;

/** The type bits of a mode. */
public enum FileType {
  FIFO(0x1000),
  CHARACTER_DEVICE(0x2000),
  DIRECTORY(0x4000),
  BLOCK_DEVICE(0x6000),
  REGULAR(0x8000),
  SYMLINK(0xA000),
  SOCKET(0xC000);

  private static final int MASK = 0xF000;
  private static final FileType[] ALL = values();

  private final int bits;

  FileType(int bits) {
    this.bits = bits;
  }

  /** The value of S_IFREG and its like: add the permissions to make a mode. */
  public int bits() {
    return bits;
  }

  /** The type that a mode names, or null if it names none. */
  public static @Nullable FileType of(int mode) {
    for (FileType type : ALL) {
      if (type.bits == (mode & MASK)) {
        return type;
      }
    }
    return null;
  }
}
