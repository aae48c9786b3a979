package org.cffs.internal.request;

import org.cffs.api.Errno;
import org.cffs.api.FsException;

/** Ends a request with an errno. */
public final class Refusal {
  private Refusal() {}

  public static void refuseIf(boolean condition, Errno errno) {
    if (condition) {
      throw new FsException(errno);
    }
  }
}
