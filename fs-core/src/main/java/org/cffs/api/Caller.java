package org.cffs.api;

/**
 * Who makes a call. Permissions are checked by the layer above, not here.
 *
 * @param uid owns what is created, and is unsigned; 0 may use the reserve and exceed quotas
 * @param gid is the group of what is created, and is unsigned
 * @param pid matters only to {@link OpenOptions.Grouping#PID}
 */
public record Caller(int uid, int gid, int pid) {
  /** User 0 and group 0. */
  public static final Caller ROOT = new Caller(0, 0, 0);

  /**
   * For {@link FileSystem#write} alone, when there are no credentials, as for a mapped page: the
   * file's owner stands in.
   */
  public static final Caller OWNER = new Caller(-1, -1, 0);
}
