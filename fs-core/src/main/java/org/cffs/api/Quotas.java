package org.cffs.api;

import java.util.List;

/** Limits on space and files for users and groups. Use is always counted. */
public interface Quotas {
  /** Whose quota it is. */
  enum Kind {
    USER,
    GROUP
  }

  /**
   * Passing a hard limit gives EDQUOT, and so does staying over a soft one for longer than the
   * grace. Zero stands for no limit.
   */
  record Limits(long softBytes, long hardBytes, long softFiles, long hardFiles) {}

  /**
   * One owner's use and limits. A deadline is the second, since 1970, from which the exceeded soft
   * limit acts as a hard one; it is zero while that limit is not exceeded.
   */
  record Quota(
      Kind kind,
      int id,
      long usedBytes,
      long usedFiles,
      Limits limits,
      long bytesDeadline,
      long filesDeadline) {}

  /** All zeros for an owner who has neither use nor limits. The id is unsigned. */
  Quota get(Kind kind, int id);

  /** Everyone who has use or a limit. */
  List<Quota> list();

  /** Replaces all four limits. They may be below the present use; a negative one gives EINVAL. */
  void setLimits(Kind kind, int id, Limits limits);

  /** How long a soft limit may be exceeded, for every owner; at first a week. */
  long graceSeconds();

  /** From 0 to 2<sup>32</sup>, or EINVAL. Deadlines that are running stay. */
  void setGraceSeconds(long seconds);
}
