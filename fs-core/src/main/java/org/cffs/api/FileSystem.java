package org.cffs.api;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An open file system, addressed by inode number, with names as bytes.
 *
 * <p>Any thread may call it. Each call is atomic unless it says otherwise, and fails with an {@link
 * FsException} whose errno is that of the matching system call on Linux; an inode number that is
 * not in use gives ESTALE. After a crash the file system is as it was after some call, no earlier
 * than the last {@link #sync}, except that overwrites inside a large file may show early, sector by
 * sector. Permissions are the caller's to check.
 */
public interface FileSystem extends AutoCloseable {
  /** The inode number of the top directory. */
  long ROOT = 1;

  /** A longer name gives ENAMETOOLONG. A name holds any bytes but "/" and NUL. */
  int MAX_NAME_BYTES = 255;

  /** A longer target gives ENAMETOOLONG. */
  int MAX_SYMLINK_BYTES = 4095;

  /** One more name for a file gives EMLINK. Subdirectories have no limit. */
  int MAX_LINKS = 65_000;

  /** A larger size gives EFBIG. */
  long MAX_FILE_BYTES = 1L << 60;

  /** What a rename does about an existing target. */
  enum Rename {
    /** Removes it in the same step. */
    REPLACE,
    /** Fails with EEXIST. */
    NO_REPLACE,
    /** Swaps the two, or fails with ENOENT if there is none. */
    EXCHANGE
  }

  /** The modes of fallocate(2). */
  enum Allocation {
    /** Reserves space for the range, and extends the file to its end. */
    ALLOCATE,
    /** Reserves space for the range, even beyond the end of the file. */
    ALLOCATE_KEEP_SIZE,
    /** Makes the range a hole, and keeps the size. */
    PUNCH,
    /** As {@link #ALLOCATE}, and the range then reads as zeros. */
    ZERO,
    /** As {@link #ALLOCATE_KEEP_SIZE}, and the range then reads as zeros. */
    ZERO_KEEP_SIZE
  }

  /** The inode's attributes now. */
  Stat stat(long inode);

  /** What the name stands for, or null. "." finds any inode itself, ".." a directory's parent. */
  @Nullable Stat lookup(long directory, byte[] name);

  /**
   * Up to {@code limit} entries, without "." and "..", in no particular order. Positions 0 to 2 are
   * the start, and {@link Entry#next} continues. Only an empty list marks the end. A name that
   * stays in the directory is listed exactly once, whatever else changes.
   */
  List<Entry> list(long directory, long position, int limit);

  /**
   * Makes anything but a symlink. The directory's default ACL applies if it has one, and the umask
   * otherwise; a setgid directory passes on its group.
   *
   * @param mode the type and the permissions
   * @param device as in {@link Stat#device}, for a device node
   */
  Stat create(Caller caller, long directory, byte[] name, int mode, int umask, long device);

  /** Makes a regular file with no name, which can be linked later. It is retained once. */
  Stat createUnnamed(Caller caller, long directory, int permissions, int umask);

  /** Makes a symlink. The target is not followed; it must not be empty or hold a NUL. */
  Stat symlink(Caller caller, long directory, byte[] name, byte[] target);

  /** A symlink's target, or EINVAL for anything else. */
  byte[] readLink(long inode);

  /** Gives anything but a directory one more name, and returns its new attributes. */
  Stat link(Caller caller, long inode, long directory, byte[] name);

  /**
   * Removes a name of anything but a directory. The inode goes with its last name, unless retained.
   */
  void unlink(long directory, byte[] name);

  /** Removes an empty directory, or fails with ENOTEMPTY. */
  void removeDirectory(long directory, byte[] name);

  /** As renameat2(2), from a name in the directory {@code from} to one in {@code to}. */
  void rename(Caller caller, long from, byte[] fromName, long to, byte[] toName, Rename mode);

  /**
   * As {@link #rename}, and in the same step leaves a whiteout under the old name: a character
   * device with the number 0 and no permissions, which overlayfs takes for a deleted file. {@link
   * Rename#EXCHANGE} gives EINVAL.
   */
  void renameWithWhiteout(
      Caller caller, long from, byte[] fromName, long to, byte[] toName, Rename mode);

  /**
   * Keeps an inode usable after its last name has gone, until it is released as often as it was
   * retained. Gives ESTALE if it has gone already.
   */
  void retain(Stat stat);

  /** Undoes {@code count} calls of {@link #retain}. */
  void release(long inode, long count);

  /**
   * Setting a file's owner, group or size, even to what it was, also removes the attribute {@code
   * security.capability}.
   */
  Stat change(Caller caller, long inode, Change change);

  /** The inode's flags now. */
  Set<InodeFlag> flags(long inode);

  /**
   * Replaces the flags of a regular file or a directory; anything else gives ENOTTY. While an inode
   * stays immutable, changing its other flags gives EPERM.
   */
  void setFlags(long inode, Set<InodeFlag> flags);

  /**
   * Fills the buffer up to the end of the file, advancing it, and returns the count: 0 at the end.
   * Atomic up to 1 MiB. A small file that fails its checksum gives a {@link DiskException}.
   */
  int read(long inode, long offsetBytes, ByteBuffer into);

  /** Reads as {@link #read} does, even from a small file that fails its checksum. */
  int salvage(long inode, long offsetBytes, ByteBuffer into);

  /**
   * Writes the buffer, advancing it. Atomic up to 128 KiB at least; a longer write works in steps,
   * and after a failure the buffer's position shows what was written. The count is short only if
   * not all of it fits in the space or quota left, or below {@link #MAX_FILE_BYTES}. It removes
   * {@code security.capability}, unless the caller is {@link Caller#OWNER}.
   */
  int write(Caller caller, long inode, long offsetBytes, ByteBuffer from);

  /**
   * As fallocate(2). A long range is done in several atomic steps, and those done stay if a later
   * one fails.
   */
  void allocate(Caller caller, long inode, Allocation mode, long offsetBytes, long lengthBytes);

  /** As lseek(2) with SEEK_DATA: ENXIO if no data follows. A small file has no holes. */
  long seekData(long inode, long offsetBytes);

  /** As lseek(2) with SEEK_HOLE: ENXIO at or beyond the end. */
  long seekHole(long inode, long offsetBytes);

  /** The calls on extended attributes. */
  Attributes attributes();

  /** The calls on quotas. */
  Quotas quotas();

  /** The calls that show and steer where data lies. */
  Layout layout();

  /** The geometry, and the use of space now. */
  Volume volume();

  /** Makes the effects of all calls that have returned durable, apart from access times. */
  void sync();

  /**
   * Frees unnamed inodes, writes everything and marks the image clean, or fails with a {@link
   * DiskException}. The device stays open. Meanwhile other threads' changes give EROFS. Afterwards
   * closing again does nothing, and other calls throw {@link IllegalStateException}.
   */
  @Override
  void close();
}
