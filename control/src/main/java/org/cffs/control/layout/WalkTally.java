package org.cffs.control.layout;

import java.util.HashMap;
import java.util.Map;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Location;
import org.cffs.api.Layout.Placement;
import org.cffs.control.layout.Survey.WalkScore;
import org.cffs.internal.tree.Fragmentation;
import org.cffs.internal.tree.WalkedName;
import org.jspecify.annotations.Nullable;

/** Scores a walk. Files with the same key or placement are meant to lie apart, and count apart. */
final class WalkTally {
  /** The files of further keys and placements are left out. */
  private static final int MAX_PARTS = 4096;

  private record Steering(long key, @Nullable Placement placement) {}

  private final Map<Steering, Fragmentation> parts = new HashMap<>();
  private final int blockBytes;
  private @Nullable Fragmentation ofDirectory;

  WalkTally(int blockBytes) {
    this.blockBytes = blockBytes;
  }

  void add(WalkedName name, Location location) {
    Steering steering = new Steering(location.key(), location.placement());
    if (parts.size() < MAX_PARTS || parts.containsKey(steering)) {
      Fragmentation part = parts.computeIfAbsent(steering, unused -> new Fragmentation(blockBytes));
      part.add(name, location.ranges());
      ofDirectory = name.stat().type() == FileType.DIRECTORY ? part : ofDirectory;
    }
  }

  void endDirectory() {
    if (ofDirectory != null) {
      ofDirectory.endDirectory();
    }
  }

  WalkScore score() {
    long bytes = parts.values().stream().mapToLong(Fragmentation::bytes).sum();
    long seeks = parts.values().stream().mapToLong(Fragmentation::seeks).sum();
    long wastedBytes = parts.values().stream().mapToLong(Fragmentation::wastedBytes).sum();
    return new WalkScore(Fragmentation.score(bytes, wastedBytes), seeks, wastedBytes);
  }
}
