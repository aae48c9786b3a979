package org.cffs.cli;

import org.jspecify.annotations.Nullable;

/** A command that works on one thing, which is named before the failures that do not name it. */
public interface Targeted {
  @Nullable Object target();
}
