package org.cffs.internal.space;

import org.cffs.api.Layout.Placement;
import org.jspecify.annotations.Nullable;

/** Where a search for space starts, and the cylinder group that it keeps to, if any. */
public record Goal(long address, @Nullable Placement placement) {
  public static Goal near(long address) {
    return new Goal(address, null);
  }

  public Goal at(long newAddress) {
    return new Goal(newAddress, placement);
  }
}
