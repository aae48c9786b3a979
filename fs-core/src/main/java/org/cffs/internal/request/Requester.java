package org.cffs.internal.request;

import org.cffs.api.Caller;

/** On whose behalf a change is made. That stays the same from its start to its end. */
public enum Requester {
  /** An ordinary user, who keeps to quotas and leaves root's reserve alone. */
  USER,
  /** Root, or anybody who only deletes. */
  ROOT,
  /**
   * A change that adds no user data, such as a move, chattr or a quota limit. It ignores quotas.
   */
  SYSTEM,
  /** Write-back, which is never refused because earlier requests reserved what it takes. */
  WRITE_BACK;

  public static Requester of(Caller caller) {
    return ofUid(caller.uid());
  }

  public static Requester ofUid(int uid) {
    return uid == 0 ? ROOT : USER;
  }
}
