package org.cffs.internal.engine;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.cffs.api.DiskException;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.Layout;
import org.cffs.api.Stat;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.layout.Mover.Step;
import org.cffs.internal.request.Claim;
import org.cffs.internal.space.Goal;

/** Shows where things lie, and moves them on request. */
final class LayoutCalls implements Layout {
  private final Layers layers;
  private final Geometry geometry;
  private final Upkeep upkeep;
  private final Requests requests;
  private final NameCalls names;
  private final Disk disk;

  LayoutCalls(Layers layers, Upkeep upkeep, NameCalls names, Disk disk) {
    this.layers = layers;
    this.upkeep = upkeep;
    this.names = names;
    this.disk = disk;
    geometry = layers.geometry;
    requests = upkeep.requests;
  }

  @Override
  public Location where(long number) {
    List<Range> ranges = new ArrayList<>();
    Optional<Extent> extent = extentFrom(number, 0);
    while (extent.isPresent()) {
      ranges.add(new Range(extent.get().address(), extent.get().length()));
      extent = extentFrom(number, extent.get().end());
    }
    return requests.read(
        () -> {
          Inode inode = layers.live(number);
          return new Location(
              inode.storage(), inode.placement(), Integer.toUnsignedLong(inode.key()), ranges);
        });
  }

  private Optional<Extent> extentFrom(long number, long offset) {
    return requests.read(
        () -> {
          Inode inode = layers.live(number);
          return Optional.ofNullable(
              inode.storage() == Storage.IMMEDIATE ? null : layers.extents.from(inode, offset));
        });
  }

  @Override
  public List<Entry> entries(long directory, long position, int limit) {
    try {
      return names.list(directory, position, limit, false);
    } catch (DiskException e) {
      throw names.blame(directory, position, e);
    }
  }

  @Override
  public List<CylinderGroup> cylinderGroups() {
    return IntStream.range(0, geometry.cylinderGroups()).mapToObj(this::cylinderGroup).toList();
  }

  private CylinderGroup cylinderGroup(int group) {
    Range range = new Range(geometry.start(group), geometry.end(group) - geometry.start(group));
    return new CylinderGroup(
        group,
        range,
        geometry.capacityBytes(group),
        requests.read(() -> layers.maps.freeBytes(group)));
  }

  private void requireGroup(int group) {
    refuseIf(group < 0 || group >= geometry.cylinderGroups(), Errno.EINVAL);
  }

  @Override
  public List<Range> freeRanges(int group) {
    requireGroup(group);
    return requests.read(() -> layers.maps.freeRanges(group));
  }

  @Override
  public void place(List<Long> inodes, Placement placement) {
    int group = placement.cylinderGroup();
    requireGroup(group);
    layers.health.requireWritable();
    long arrivingBytes = 0;
    for (long inode : inodes) {
      if (requests.read(
          () ->
              layers.drafts.find(inode) != null && layers.live(inode).storage() == Storage.LARGE)) {
        upkeep.commit();
      }
      for (Range range : where(inode).ranges()) {
        arrivingBytes +=
            geometry.cylinderGroupOf(range.offsetBytes()) == group ? 0 : range.lengthBytes();
      }
    }
    refuseIf(placement.strict() && arrivingBytes > cylinderGroup(group).freeBytes(), Errno.ENOSPC);
    Goal goal = layers.goals.placed(placement);
    for (long inode : inodes) {
      goal = move(inode, goal, moved -> moved.setPlacement(placement)).goal();
    }
  }

  /**
   * Inside a request, moves a file that has just been given a key, if it is small and there is
   * room.
   */
  void moveToKey(Inode inode) {
    boolean grouped =
        inode.storage() == Storage.SMALL && inode.root().count() > 0 && inode.placement() == null;
    Goal home = grouped && layers.allocator.isRoomy() ? layers.goals.steered(inode) : null;
    if (home != null) {
      requests.holdBackWriter();
      layers.mover.step(inode, Step.start(home));
    }
  }

  /**
   * Moves an inode's data. The last step does something more, which a failure thus leaves undone.
   */
  Step move(long number, Goal goal, Consumer<Inode> atLast) {
    Step step = Step.start(goal);
    while (!step.isDone()) {
      Step from = step;
      step =
          requests.change(
              Claim.HIDDEN,
              () -> {
                requests.holdBackWriter();
                Inode inode = layers.live(number);
                Step next = layers.mover.step(inode, from);
                if (next.isDone()) {
                  atLast.accept(inode);
                }
                return next;
              });
    }
    return step;
  }

  @Override
  public long defragment(long inode, Predicate<Stat> movable, LongPredicate progress) {
    layers.health.requireWritable();
    upkeep.commit();
    long movedBytes = new TreeRewrite(layers, requests, this, movable, progress).run(inode);
    upkeep.commit();
    return movedBytes;
  }

  @Override
  public long trim(LongPredicate progress) {
    layers.health.requireWritable();
    upkeep.commit();
    long[] trimmedBytes = {0};
    for (int number = 0; number < geometry.cylinderGroups(); number++) {
      int group = number;
      // What is allocated meanwhile cannot be written before the turn ends.
      upkeep.committer.exclusively(
          () -> {
            for (Range range : freeRanges(group)) {
              refuseIf(!disk.discard(range.offsetBytes(), range.lengthBytes()), Errno.EOPNOTSUPP);
              trimmedBytes[0] += range.lengthBytes();
            }
          });
      if (!progress.test(group + 1L)) {
        break;
      }
    }
    return trimmedBytes[0];
  }
}
