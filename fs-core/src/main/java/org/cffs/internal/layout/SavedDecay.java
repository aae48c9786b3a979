package org.cffs.internal.layout;

import org.cffs.api.Feature;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.DecayList;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Features;

/**
 * Keeps the oldest marks of the {@link DecayLog} in the anchor, so that the next mount can finish
 * the tidying that this one had no time for. A few marks are enough, because tidying goes on from a
 * mark for as long as it finds decay.
 */
public final class SavedDecay {
  private final Superblock superblock;
  private final Features features;
  private final DecayList list;
  private final DecayLog log;

  /** Gives the log what the last mount saved. */
  public SavedDecay(Superblock superblock, Features features, Anchor anchor, DecayLog log) {
    this.superblock = superblock;
    this.features = features;
    this.log = log;
    list = new DecayList(anchor.block());
    if (superblock.has(Feature.DECAY)) {
      log.restore(
          list.directories(),
          Math.max(0, Math.min(list.allowanceBytes(), superblock.geometry().sizeBytes())));
    }
  }

  /**
   * Inside a request, brings the anchor up to date. Turning the feature on rewrites every
   * superblock, so that waits until much has changed.
   */
  public void save() {
    if (!log.isEnabled() || !(superblock.has(Feature.DECAY) || log.hasManyChanges())) {
      return;
    }
    long[] marks = log.oldestMarks(DecayList.CAPACITY);
    if (marks.length > 0 || list.directories().length > 0) {
      features.use(Feature.DECAY);
      list.set(marks.length == 0 ? 0 : Math.max(0, log.allowanceBytes(false)), marks);
    }
  }
}
