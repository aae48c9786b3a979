package org.cffs.internal.request;

import java.util.function.Consumer;

/** The request cannot go on from memory alone. Throwing this has no effect by itself. */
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
