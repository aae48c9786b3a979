package org.cffs.internal.os;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.cffs.api.FileType;
import org.cffs.api.Timestamp;
import org.jspecify.annotations.Nullable;

/**
 * What statx(2) says of a file on the host. Device numbers hold the major number in their high 32
 * bits and the minor in the low.
 *
 * @param device what a device node stands for
 * @param container the device of the file system that holds the file
 */
public record FileStatus(
    int mode,
    int links,
    int uid,
    int gid,
    long inode,
    long sizeBytes,
    long allocatedBytes,
    Timestamp accessed,
    Timestamp modified,
    long device,
    long container) {
  private static final int STATX_BYTES = 256;
  private static final int STATX_BASIC_STATS = 0x7FF;

  /** Follows symlinks. */
  public static FileStatus of(Path path) throws OsException {
    return at(Os.AT_FDCWD, Os.cString(path), 0);
  }

  public static FileStatus of(int descriptor) throws OsException {
    return at(descriptor, new byte[1], Os.AT_EMPTY_PATH);
  }

  /** The arguments are those of statx(2); the path ends in a NUL. */
  public static FileStatus at(int directory, byte[] path, int flags) throws OsException {
    ByteBuffer statx = Os.struct(STATX_BYTES);
    Os.check(Os.LIBC.statx(directory, path, flags, STATX_BASIC_STATS, statx.array()));
    return new FileStatus(
        Short.toUnsignedInt(statx.getShort(28)),
        statx.getInt(16),
        statx.getInt(20),
        statx.getInt(24),
        statx.getLong(32),
        statx.getLong(40),
        statx.getLong(48) * 512,
        timeAt(statx, 64),
        timeAt(statx, 112),
        deviceAt(statx, 128),
        deviceAt(statx, 136));
  }

  public @Nullable FileType type() {
    return FileType.of(mode);
  }

  public boolean isSameFile(FileStatus other) {
    return inode == other.inode && container == other.container;
  }

  private static Timestamp timeAt(ByteBuffer statx, int offset) {
    return new Timestamp(statx.getLong(offset), statx.getInt(offset + 8));
  }

  private static long deviceAt(ByteBuffer statx, int offset) {
    return DeviceNumbers.of(statx.getInt(offset), statx.getInt(offset + 4));
  }
}
