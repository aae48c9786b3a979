package org.cffs.api;

import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open file system, addressed by inode number, with names as bytes.
 *
 * <p>Any thread may call it. Each call is atomic unless it says otherwise, and fails with an {@link
 * FsException}; an inode number that is not in use gives ESTALE. After a crash the file system is
 * as it was after some call, no earlier than the last {@link #sync}, except that overwrites inside
 * a large file may show early, sector by sector. Permissions are the caller's to check.
 */
public interface FileSystem extends AutoCloseable {
  long ROOT = 1;
  int MAX_NAME_BYTES = 255;
  int MAX_SYMLINK_BYTES = 4095;
  int MAX_LINKS = 65_000;
  long MAX_FILE_BYTES = 1L << 60;

  /** What a rename does about an existing target. */
  enum Rename {
    REPLACE,
    NO_REPLACE,
    EXCHANGE
  }

  /** The modes of fallocate(2). */
  enum Allocation {
    ALLOCATE,
    ALLOCATE_KEEP_SIZE,
    PUNCH,
    ZERO,
    ZERO_KEEP_SIZE
  }

  Stat stat(long inode);

  /** What the name stands for, or null. "." finds any inode itself, ".." a directory's parent. */
  @Nullable Stat lookup(long directory, byte[] name);

  /**
   * Up to {@code limit} entries, without "." and "..". Positions 0 to 2 are the start. A name that
   * stays in the directory is listed exactly once, whatever else changes. Empty at the end.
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

  Stat symlink(Caller caller, long directory, byte[] name, byte[] target);

  byte[] readLink(long inode);

  Stat link(Caller caller, long inode, long directory, byte[] name);

  void unlink(long directory, byte[] name);

  void removeDirectory(long directory, byte[] name);

  void rename(Caller caller, long from, byte[] fromName, long to, byte[] toName, Rename mode);

  /**
   * Keeps an inode usable after its last name has gone, until it is released as often as it was
   * retained. Gives ESTALE if it has gone already.
   */
  void retain(Stat stat);

  void release(long inode, long count);

  /** A change of a file's owner or size also removes the attribute {@code security.capability}. */
  Stat change(Caller caller, long inode, Change change);

  /** Fills the buffer up to the end of the file, advancing it. Atomic up to 1 MiB. */
  int read(long inode, long offsetBytes, ByteBuffer into);

  /** Reads as {@link #read} does, even from a small file that fails its checksum. */
  int salvage(long inode, long offsetBytes, ByteBuffer into);

  /**
   * Writes the buffer, advancing it. Atomic up to 128 KiB at least. The count is short only if not
   * all of it fits in the space or quota left. It removes {@code security.capability}, unless the
   * caller is {@link Caller#OWNER}.
   */
  int write(Caller caller, long inode, long offsetBytes, ByteBuffer from);

  /** A long range is done in several atomic steps, and those done stay if a later one fails. */
  void allocate(Caller caller, long inode, Allocation mode, long offsetBytes, long lengthBytes);

  /** As lseek(2) with SEEK_DATA. A small file has no holes. */
  long seekData(long inode, long offsetBytes);

  /** As lseek(2) with SEEK_HOLE. */
  long seekHole(long inode, long offsetBytes);

  Attributes attributes();

  Quotas quotas();

  Layout layout();

  Volume volume();

  /** Makes the effects of all calls that have returned durable, apart from access times. */
  void sync();

  /** Frees unnamed inodes, writes everything and marks the image clean. The device stays open. */
  @Override
  void close();
}
