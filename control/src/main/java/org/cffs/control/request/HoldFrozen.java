package org.cffs.control.request;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.cffs.internal.commit.Freezer;
import org.cffs.internal.request.Health;

/**
 * Holds the disk clean and unchanged until the sender stops it or falls silent. Its progress is
 * {@link #FROZEN} for just so long.
 */
public record HoldFrozen() implements ControlRequest<Boolean> {
  public static final long FROZEN = 1;

  private static final long THAWING = 2;
  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  @Override
  public Class<Boolean> replyType() {
    return Boolean.class;
  }

  @Override
  public Boolean run(Context context) {
    return context.maintain(
        "freeze", maintenance -> hold(maintenance.freezer(), context.supervisor()));
  }

  private static boolean hold(Freezer freezer, Supervisor supervisor) {
    if (!freezer.freeze(Health.Freeze.BLOCK)) {
      throw new RequestException("is frozen already; try again when it has thawed");
    }
    try {
      while (supervisor.proceed(FROZEN, 0)) {
        LockSupport.parkNanos(PAUSE_NANOS);
      }
      supervisor.proceed(THAWING, 0);
    } finally {
      freezer.thaw(Health.Freeze.BLOCK);
    }
    return true;
  }
}
