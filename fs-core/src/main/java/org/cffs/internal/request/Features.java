package org.cffs.internal.request;

import java.util.EnumSet;
import java.util.Set;
import org.cffs.api.Feature;

/**
 * The features that requests have used. A commit adds any new ones to every superblock before it
 * writes those requests' changes, so no release ever reads bytes whose flag is missing. It needs
 * the lock.
 */
public final class Features {
  private final Transaction transaction;
  private final Set<Feature> used = EnumSet.noneOf(Feature.class);

  public Features(Transaction transaction) {
    this.transaction = transaction;
  }

  /** Says that the current request's changes depend on a feature. Undoing it takes that back. */
  public void use(Feature feature) {
    if (used.add(feature)) {
      transaction.onUndo(() -> used.remove(feature));
    }
  }

  public Set<Feature> used() {
    return EnumSet.copyOf(used);
  }
}
