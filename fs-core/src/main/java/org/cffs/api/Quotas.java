package org.cffs.api;

import java.util.List;

/** Limits on space and files for users and groups. Use is always counted. */
public interface Quotas {
  /** Whose quota it is. */
  enum Kind {
    USER,
    GROUP
  }

  /** Zero stands for no limit. */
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

  Quota get(Kind kind, int id);

  /** Everyone who has use or a limit. */
  List<Quota> list();

  void setLimits(Kind kind, int id, Limits limits);

  /** How long a soft limit may be exceeded. */
  long graceSeconds();

  void setGraceSeconds(long seconds);
}
