package org.cffs.internal.request;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs requests. A body may run many times, so it changes nothing outside the transaction. */
public interface Runner {
  /** Runs a request that changes nothing but access times. */
  <T> T read(Supplier<T> body);

  /** Runs a request that changes the file system. */
  <T> T change(Requester requester, Supplier<T> body);

  default void inspect(Runnable body) {
    read(returningTrue(body));
  }

  default void perform(Requester requester, Runnable body) {
    change(requester, returningTrue(body));
  }

  private static Supplier<Boolean> returningTrue(Runnable body) {
    return () -> {
      body.run();
      return true;
    };
  }

  /**
   * Runs a change that must not wait for a commit, and returns null if there is no room for it. It
   * is for the thread that has the turn to write, so neither a freeze nor closing holds it back.
   */
  <T> @Nullable T attempt(Requester requester, Supplier<T> body);
}
