package org.cffs.internal.request;

import org.cffs.api.Caller;

/** How much of the free space a request may take. */
public enum Claim {
  /** None of the reserves, and only within quotas. */
  USER,
  /** Root's reserve too. */
  ROOT,
  /** The hidden reserve too, since the request frees or rewrites something. */
  HIDDEN,
  /** Whatever it needs, since that was set aside by earlier requests. */
  PROMISED;

  public static Claim of(Caller caller) {
    return caller.uid() == 0 ? ROOT : USER;
  }
}
