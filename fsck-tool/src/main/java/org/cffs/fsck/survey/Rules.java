package org.cffs.fsck.survey;

import org.cffs.internal.format.DamageException;
import org.jspecify.annotations.Nullable;

/** Turns the format's own checks, which throw, into answers. */
final class Rules {
  private Rules() {}

  /** What the check objects to, or null. */
  static @Nullable String objection(Runnable check) {
    try {
      check.run();
      return null;
    } catch (DamageException e) {
      return String.valueOf(e.getMessage());
    }
  }

  static boolean hold(Runnable check) {
    return objection(check) == null;
  }
}
