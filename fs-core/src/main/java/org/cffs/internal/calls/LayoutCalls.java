package org.cffs.internal.calls;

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
import org.cffs.api.FileType;
import org.cffs.api.Layout;
import org.cffs.api.Layout.CylinderGroup;
import org.cffs.api.Layout.Location;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.api.Stat;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.commit.Committer;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.layout.Goals;
import org.cffs.internal.layout.InodeMover;
import org.cffs.internal.layout.InodeMover.Step;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Requester;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.FreeMaps;
import org.cffs.internal.space.Goal;
import org.cffs.internal.tidy.Defragmenter;

/** Shows where things lie, and moves them on request. */
public final class LayoutCalls implements Layout {

  private final Geometry geometry;
  private final Health health;
  private final Disk disk;
  private final FreeMaps maps;
  private final Allocator allocator;
  private final Extents extents;
  private final DelayedWrites delayed;
  private final Goals goals;
  private final InodeMover mover;
  private final RequestRunner requests;
  private final Committer committer;
  private final NameCalls names;
  private final Inodes inodes;
  private final Defragmenter defragmenter;

  public LayoutCalls(
      Geometry geometry,
      Health health,
      Disk disk,
      FreeMaps maps,
      Allocator allocator,
      Extents extents,
      DelayedWrites delayed,
      Goals goals,
      InodeMover mover,
      RequestRunner requests,
      Committer committer,
      NameCalls names,
      Inodes inodes,
      Defragmenter defragmenter) {
    this.geometry = geometry;
    this.health = health;
    this.disk = disk;
    this.maps = maps;
    this.allocator = allocator;
    this.extents = extents;
    this.delayed = delayed;
    this.goals = goals;
    this.mover = mover;
    this.requests = requests;
    this.committer = committer;
    this.names = names;
    this.inodes = inodes;
    this.defragmenter = defragmenter;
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
          Inode inode = inodes.live(number);
          return new Location(
              inode.storage(), inode.placement(), Integer.toUnsignedLong(inode.key()), ranges);
        });
  }

  @Override
  public long address(long number, long offsetBytes) {
    refuseIf(offsetBytes < 0, Errno.EINVAL);
    // An immediate file has no address until its directory's block has one.
    if (requests.read(
        () -> delayed.find(number) != null || inodes.live(number).storage() == Storage.IMMEDIATE)) {
      committer.commit();
    }
    return requests.read(() -> address(inodes.live(number), offsetBytes));
  }

  private long address(Inode inode, long offsetBytes) {
    refuseIf(inode.type() != FileType.REGULAR, inode.isDirectory() ? Errno.EISDIR : Errno.EINVAL);
    if (offsetBytes >= inode.size()) {
      return -1;
    }
    if (inode.storage() == Storage.IMMEDIATE) {
      return inode.block() instanceof CachedBlock block && block.isPlaced()
          ? block.place() + inode.immediateOffset() + offsetBytes
          : -1;
    }
    Extent extent = extents.from(inode, offsetBytes);
    return extent == null || extent.logical() > offsetBytes ? -1 : extent.addressOf(offsetBytes);
  }

  private Optional<Extent> extentFrom(long number, long offset) {
    return requests.read(
        () -> {
          Inode inode = inodes.live(number);
          return Optional.ofNullable(
              inode.storage() == Storage.IMMEDIATE ? null : extents.from(inode, offset));
        });
  }

  @Override
  public List<Entry> entries(long directory, long position, int limit) {
    try {
      return names.list(directory, position, limit, false);
    } catch (DiskException e) {
      throw names.explainListingFailure(directory, position, e);
    }
  }

  @Override
  public List<CylinderGroup> cylinderGroups() {
    return IntStream.range(0, geometry.cylinderGroups()).mapToObj(this::cylinderGroup).toList();
  }

  private CylinderGroup cylinderGroup(int cylinderGroup) {
    Range range =
        new Range(
            geometry.start(cylinderGroup),
            geometry.end(cylinderGroup) - geometry.start(cylinderGroup));
    return new CylinderGroup(
        cylinderGroup,
        range,
        geometry.capacityBytes(cylinderGroup),
        requests.read(() -> maps.freeBytes(cylinderGroup)));
  }

  private void requireCylinderGroup(int cylinderGroup) {
    refuseIf(cylinderGroup < 0 || cylinderGroup >= geometry.cylinderGroups(), Errno.EINVAL);
  }

  @Override
  public List<Range> freeRanges(int cylinderGroup) {
    requireCylinderGroup(cylinderGroup);
    return requests.read(() -> maps.freeRanges(cylinderGroup));
  }

  @Override
  public void place(List<Long> numbers, Placement placement) {
    int cylinderGroup = placement.cylinderGroup();
    requireCylinderGroup(cylinderGroup);
    health.requireWritable();
    long arrivingBytes = 0;
    for (long inode : numbers) {
      if (requests.read(
          () -> delayed.find(inode) != null && inodes.live(inode).storage() == Storage.LARGE)) {
        committer.commit();
      }
      for (Range range : where(inode).ranges()) {
        arrivingBytes +=
            geometry.cylinderGroupOf(range.offsetBytes()) == cylinderGroup
                ? 0
                : range.lengthBytes();
      }
    }
    refuseIf(
        placement.strict() && arrivingBytes > cylinderGroup(cylinderGroup).freeBytes(),
        Errno.ENOSPC);
    Goal goal = goals.placed(placement);
    for (long inode : numbers) {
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
    Goal goal = grouped && allocator.isRoomy() ? goals.steered(inode) : null;
    if (goal != null) {
      requests.holdBackWriter();
      mover.step(inode, Step.start(goal));
    }
  }

  /**
   * Moves an inode's data in steps. {@code atLast} runs in the request of the last step, so it
   * takes effect only if the whole move succeeds.
   */
  Step move(long number, Goal goal, Consumer<Inode> atLast) {
    Step step = Step.start(goal);
    while (!step.isDone()) {
      Step from = step;
      step =
          requests.change(
              Requester.SYSTEM,
              () -> {
                requests.holdBackWriter();
                Inode inode = inodes.live(number);
                Step next = mover.step(inode, from);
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
    health.requireWritable();
    committer.commit();
    return defragmenter.run(inode, false, movable, progress);
  }

  @Override
  public long bytesToDefragment(long inode, Predicate<Stat> movable, LongPredicate progress) {
    return defragmenter.run(inode, true, movable, progress);
  }

  @Override
  public long trim(LongPredicate progress) {
    return trim(0, geometry.sizeBytes(), 0, progress);
  }

  @Override
  public long trim(long offsetBytes, long lengthBytes, long minimumBytes) {
    refuseIf(offsetBytes < 0 || offsetBytes >= geometry.sizeBytes(), Errno.EINVAL);
    refuseIf(lengthBytes < geometry.blockBytes(), Errno.EINVAL);
    refuseIf(minimumBytes < 0 || minimumBytes > geometry.cylinderGroupBytes(), Errno.EINVAL);
    long end = offsetBytes + Math.min(lengthBytes, geometry.sizeBytes() - offsetBytes);
    int unit = geometry.fragmentBytes();
    return trim(Align.up(offsetBytes, unit), Align.down(end, unit), minimumBytes, done -> true);
  }

  private long trim(long start, long end, long minimumBytes, LongPredicate progress) {
    health.requireWritable();
    committer.commit();
    long[] trimmedBytes = {0};
    int last = geometry.cylinderGroupOf(end - 1);
    for (int number = geometry.cylinderGroupOf(start); number <= last; number++) {
      int cylinderGroup = number;
      // Discarding is safe: space that is allocated meanwhile is not written during this turn.
      committer.exclusivelyWhenThawed(
          () -> {
            for (Range free : freeRanges(cylinderGroup)) {
              long from = Math.max(start, free.offsetBytes());
              long length = Math.min(end, free.offsetBytes() + free.lengthBytes()) - from;
              if (length > 0 && length >= minimumBytes) {
                refuseIf(!disk.discard(from, length), Errno.EOPNOTSUPP);
                trimmedBytes[0] += length;
              }
            }
          });
      if (!progress.test(cylinderGroup + 1L)) {
        break;
      }
    }
    return trimmedBytes[0];
  }
}
