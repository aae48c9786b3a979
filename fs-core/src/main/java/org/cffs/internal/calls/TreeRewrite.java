package org.cffs.internal.calls;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import org.cffs.api.DiskException;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Location;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Storage;
import org.cffs.api.Stat;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.layout.Goals;
import org.cffs.internal.layout.InodeMover.Step;
import org.cffs.internal.layout.WalkCost;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Requester;
import org.cffs.internal.space.Goal;
import org.slf4j.LoggerFactory;

/**
 * One defragmentation on request: each directory's blocks, then its files, then its subdirectories,
 * are moved to follow one another. The tree may change meanwhile, and what has gone is passed over.
 *
 * <p>A first walk only looks. What shares a starting goal, and already lies in order, stays.
 */
final class TreeRewrite {
  private static final int LISTED_AT_ONCE = 256;

  /** A file whose extents average this much gains nothing from a move. */
  private static final long LONG_EXTENT_BYTES = 8 << 20;

  private static final int MAX_CURSORS = 65_536;

  private final Health health;
  private final Inodes inodes;
  private final Goals goals;
  private final RequestRunner requests;
  private final LayoutCalls layout;

  private final Predicate<Stat> movable;
  private final LongPredicate progress;
  private final WalkCost cost;

  /** For each starting goal, where the next thing goes. */
  private final Map<Goal, Goal> cursors = new HashMap<>();

  /** The directories and many-named files done so far. */
  private final LongSet seen = new LongOpenHashSet();

  private Goal treeGoal = Goal.near(0);
  private long done;
  private long movedBytes;
  private boolean moving;
  private boolean stopped;

  TreeRewrite(
      Health health,
      Inodes inodes,
      Goals goals,
      RequestRunner requests,
      LayoutCalls layout,
      Geometry geometry,
      Predicate<Stat> movable,
      LongPredicate progress) {
    this.health = health;
    this.inodes = inodes;
    this.goals = goals;
    this.requests = requests;
    this.layout = layout;

    this.movable = movable;
    this.progress = progress;
    cost = new WalkCost(geometry);
  }

  /** Returns how many bytes it moved. */
  long run(long top) {
    Stat stat = requests.read(() -> Inodes.stat(inodes.live(top)));
    treeGoal = requests.read(() -> Goal.near(goals.beside(inodes.live(top)).address()));
    if (stat.type() == FileType.DIRECTORY) {
      treeGoal = requests.change(Requester.SYSTEM, () -> startOfTree(inodes.live(top)));
    }
    walk(stat);
    moving = true;
    walk(stat);
    return movedBytes;
  }

  private void walk(Stat top) {
    seen.clear();
    Deque<Stat> waiting = new ArrayDeque<>(List.of(top));
    while (!waiting.isEmpty() && !stopped) {
      Stat next = waiting.pop();
      if (visit(next) && next.type() == FileType.DIRECTORY) {
        visitFiles(next.inode()).forEach(waiting::push);
      }
    }
  }

  /** A whole top-level tree starts afresh in a roomy cylinder group, as a new one would. */
  private Goal startOfTree(Inode top) {
    return top.parent() == FileSystem.ROOT ? goals.spread() : goals.startOfCylinderGroup(treeGoal);
  }

  /** Returns the subdirectories, last first. */
  private Deque<Stat> visitFiles(long directory) {
    Deque<Stat> subdirectories = new ArrayDeque<>();
    for (List<Entry> entries = list(directory, 0);
        !entries.isEmpty() && !stopped;
        entries = list(directory, entries.get(entries.size() - 1).next())) {
      for (Entry entry : entries) {
        if (entry.stat().type() == FileType.DIRECTORY) {
          subdirectories.push(entry.stat());
        } else if (!stopped) {
          visit(entry.stat());
        }
      }
    }
    return subdirectories;
  }

  private List<Entry> list(long directory, long position) {
    try {
      return layout.entries(directory, position, LISTED_AT_ONCE);
    } catch (FsException e) {
      if (e.errno() != Errno.ESTALE && e.errno() != Errno.ENOTDIR) {
        throw e;
      }
      return List.of();
    }
  }

  /** Looks at one inode or moves it, and returns whether it was this walk's to move. */
  private boolean visit(Stat stat) {
    boolean ours;
    try {
      ours = (stat.links() == 1 || seen.add(stat.inode())) && movable.test(stat);
      if (ours) {
        startFor(stat).ifPresent(start -> handle(stat.inode(), start));
      }
    } catch (DiskException e) {
      health.requireNothingLost();
      if (moving) {
        LoggerFactory.getLogger(TreeRewrite.class)
            .warn("inode {} stays where it is: {}", stat.inode(), e.getMessage());
      }
      ours = true;
    } catch (FsException e) {
      // A strictly placed file whose cylinder group is full stays too.
      if (e.errno() != Errno.ESTALE && e.errno() != Errno.ENOSPC) {
        throw e;
      }
      ours = e.errno() == Errno.ENOSPC;
    }
    stopped = !progress.test(moving ? ++done : 0);
    return ours;
  }

  private void handle(long number, Goal start) {
    if (!moving) {
      Location location = layout.where(number);
      boolean keyed = location.key() != 0 && location.placement() == null && goals.groupsFiles();
      location.ranges().forEach(range -> cost.add(start, keyed, range));
    } else if (!cost.isSlight(start)) {
      move(number, start);
    }
  }

  private void move(long number, Goal start) {
    Step step = layout.move(number, cursors.getOrDefault(start, start), inode -> {});
    if (cursors.size() == MAX_CURSORS) {
      cursors.clear();
    }
    cursors.put(start, step.goal());
    movedBytes += step.movedBytes();
  }

  /** Empty for what is never moved. */
  private Optional<Goal> startFor(Stat stat) {
    long longExtents = stat.allocatedBytes() / LONG_EXTENT_BYTES;
    return requests
        .read(() -> startFor(inodes.live(stat.inode()), stat))
        .filter(
            start -> longExtents == 0 || longExtents < layout.where(stat.inode()).ranges().size());
  }

  private Optional<Goal> startFor(Inode inode, Stat listed) {
    if (inode.generation() != listed.generation() || inode.storage() == Storage.IMMEDIATE) {
      return Optional.empty();
    }
    Placement placement = inode.placement();
    if (placement != null) {
      return Optional.of(goals.placed(placement));
    }
    Goal steered = goals.steered(inode);
    Goal goal = steered == null ? treeGoal : steered;
    return Optional.of(
        inode.storage() == Storage.LARGE && !inode.isDirectory() ? goals.forLarge(goal) : goal);
  }
}
