package org.cffs.internal.request;

import java.util.function.Consumer;

/**
 * Thrown when a request cannot go on from memory alone. The runner undoes the request, applies the
 * remedy without the lock, and starts the request again.
 */
public final class Retry extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Work to do without the lock, before the request starts again. */
  @FunctionalInterface
  public interface Remedy {
    /** What is given to {@code atEnd} runs under the lock when the request is over. */
    void apply(Consumer<Runnable> atEnd);
  }

  private final transient Remedy remedy;

  public Retry(Remedy remedy) {
    super(null, null, false, false);
    this.remedy = remedy;
  }

  public Remedy remedy() {
    return remedy;
  }
}
