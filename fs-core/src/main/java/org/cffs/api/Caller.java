package org.cffs.api;

/**
 * Who makes a call: the owner of what it creates, and the source of a grouping key. User 0 may use
 * the reserve and exceed quotas. Permissions are checked by the layer above, not here.
 */
public record Caller(int uid, int gid, int pid) {
  public static final Caller ROOT = new Caller(0, 0, 0);

  /** A write without credentials, from a mapped page: the file's owner stands in. */
  public static final Caller OWNER = new Caller(-1, -1, 0);
}
