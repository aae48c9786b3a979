package org.cffs.internal.tidy;

import static org.cffs.internal.request.Refusal.refuseIf;

import it.unimi.dsi.fastutil.ints.IntSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.commit.Committer;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.FreeMaps;
import org.slf4j.LoggerFactory;

/**
 * Gives the space that moves have freed back to a sparse image, so that the image does not swell.
 */
public final class VacatedSpace {
  /** Shorter runs are left for new files, since each hole is a cost to the host. */
  private static final long MIN_RUN_BYTES = 32 << 10;

  /** No commit can be written during a discard, so only this many are done in a row. */
  private static final int DISCARDS_PER_TURN = 64;

  private final Geometry geometry;
  private final Health health;
  private final Disk disk;
  private final FreeMaps maps;
  private final Runner requests;
  private final Committer committer;
  private final Set<Integer> cylinderGroups = new ConcurrentSkipListSet<>();
  private volatile boolean enabled;

  public VacatedSpace(
      Geometry geometry,
      boolean sparse,
      Health health,
      Disk disk,
      FreeMaps maps,
      Runner requests,
      Committer committer) {
    this.geometry = geometry;
    this.health = health;
    this.disk = disk;
    this.maps = maps;
    this.requests = requests;
    this.committer = committer;
    enabled = sparse;
  }

  /** Notes the cylinder groups that a move is leaving. */
  void add(IntSet left) {
    cylinderGroups.addAll(left);
  }

  /** Commits the moves, and discards the free runs of the cylinder groups that they left. */
  void release() {
    if (cylinderGroups.isEmpty()) {
      return;
    }
    committer.commit();
    for (int cylinderGroup : List.copyOf(cylinderGroups)) {
      long[] next = {0};
      while (enabled && next[0] >= 0) {
        // Discarding is safe: space that is allocated meanwhile is not written during this turn.
        committer.exclusively(() -> next[0] = discardSome(cylinderGroup, next[0]));
      }
      cylinderGroups.remove(cylinderGroup);
    }
  }

  /** Discards runs that start from an address on. Returns where to go on, or -1 at the end. */
  private long discardSome(int cylinderGroup, long from) {
    refuseIf(!health.takesChanges(), Errno.EROFS);
    // The file system may have shrunk since the move.
    List<Range> runs =
        requests.read(
            () ->
                cylinderGroup < geometry.cylinderGroups()
                    ? maps.freeRanges(cylinderGroup)
                    : List.of());
    int discards = 0;
    for (Range run : runs) {
      long start = Align.up(run.offsetBytes(), geometry.blockBytes());
      long end = Align.down(run.offsetBytes() + run.lengthBytes(), geometry.blockBytes());
      if (enabled && start >= from && end - start >= MIN_RUN_BYTES) {
        if (discards++ == DISCARDS_PER_TURN) {
          return start;
        }
        discard(start, end - start);
      }
    }
    return -1;
  }

  private void discard(long address, long bytes) {
    try {
      enabled = disk.discard(address, bytes);
    } catch (DiskException e) {
      enabled = false;
      LoggerFactory.getLogger(VacatedSpace.class)
          .warn("{}; the image keeps the space that tidying frees", e.getMessage());
    }
  }
}
