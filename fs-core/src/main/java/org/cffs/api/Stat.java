package org.cffs.api;

/**
 * An inode's attributes at one moment.
 *
 * @param generation differs each time that the inode number is reused
 * @param permissions the low 12 bits of the mode
 * @param allocatedBytes the space charged to the file, whether or not it has been written back
 * @param device a device node's major number in the high 32 bits, and its minor in the low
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

  public int mode() {
    return type.bits() | permissions;
  }
}
