package org.cffs.internal.request;

import org.cffs.api.Caller;

/** On whose behalf a change is made, which decides the quotas and reserves that apply. */
public enum Requester {
  /** An ordinary user, who keeps to quotas and leaves root's reserve alone. */
  USER,
  /** Root, anybody who only deletes, and internal work that may use root's reserves. */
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
