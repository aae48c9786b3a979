package org.cffs.api;

/**
 * An inode's attributes at one moment.
 *
 * @param inode stays the same for as long as the file exists
 * @param generation differs each time that the inode number is reused
 * @param permissions the low 12 bits of the mode
 * @param links the number of names; for a directory, 2 more than its subdirectories
 * @param uid unsigned
 * @param gid unsigned
 * @param allocatedBytes the space charged to the file, whether or not it has been written back
 * @param device a device node's major number in the high 32 bits, and its minor in the low
 * @param changed when the content or the attributes last changed
 * @param born when the file was created
 */
public record Stat(
    long inode,
    int generation,
    FileType type,
    int permissions,
    long links,
    int uid,
    int gid,
    long sizeBytes,
    long allocatedBytes,
    long device,
    Timestamp accessed,
    Timestamp modified,
    Timestamp changed,
    Timestamp born) {

  /** The type and the permissions together, as in {@code st_mode}. */
  public int mode() {
    return type.bits() | permissions;
  }
}
