package org.cffs.internal.request;

import org.cffs.api.Caller;

/** How much of the free space a request may take. */
public enum Requester {
  /** None of the reserves, and only within quotas. */
  USER,
  /** Root's reserve too. */
  ROOT,
  /** Half of the hidden reserve too, or more for a time if it frees as much as it takes. */
  SYSTEM,
  /** Nearly all of the hidden reserve, for the moment that deleting something takes. */
  DELETING,
  /** Whatever it needs, since that was set aside by earlier requests. */
  WRITE_BACK;

  public boolean reachesHiddenReserve() {
    return this != USER && this != ROOT;
  }

  public static Requester of(Caller caller) {
    return caller.uid() == 0 ? ROOT : USER;
  }
}
