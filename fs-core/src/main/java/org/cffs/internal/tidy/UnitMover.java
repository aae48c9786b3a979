package org.cffs.internal.tidy;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Stat;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.layout.Goals;
import org.cffs.internal.layout.InodeMover;
import org.cffs.internal.layout.InodeMover.Step;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Requester;
import org.cffs.internal.space.Goal;
import org.cffs.internal.tidy.Unit.Member;
import org.cffs.internal.tidy.Unit.Members;
import org.cffs.internal.tree.ReadCost;
import org.cffs.internal.tree.WalkOrder.Lane;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Writes a unit's members one after another into free space. Each step is a request of its own, so
 * the tree can be in use meanwhile; a member is passed over if it has been deleted since it was
 * listed, or has another lane, key or placement.
 */
public final class UnitMover {
  private final Health health;
  private final Inodes inodes;
  private final Goals goals;
  private final InodeMover mover;
  private final RequestRunner requests;
  private final long cacheBytes;

  public UnitMover(
      Health health,
      Inodes inodes,
      Goals goals,
      InodeMover mover,
      RequestRunner requests,
      long cacheBytes) {
    this.health = health;
    this.inodes = inodes;
    this.goals = goals;
    this.mover = mover;
    this.requests = requests;
    this.cacheBytes = cacheBytes;
  }

  /** The goal that a key or a placement gives an inode, if one does. */
  Optional<Goal> steering(long number) {
    return requests.read(() -> Optional.ofNullable(steering(inodes.live(number))));
  }

  private @Nullable Goal steering(Inode inode) {
    Placement placement = inode.placement();
    return placement == null ? goals.steered(inode) : goals.placed(placement);
  }

  /** Whether the free space has runs long enough for a rewrite to halve the waste at least. */
  boolean isWorthRewriting(Unit unit) {
    long seeks = 0;
    for (Members members : List.of(unit.small, unit.large)) {
      if (members.bytes > 0) {
        long roomBytes = requests.read(() -> mover.roomBytes(start(unit), members.bytes));
        if (roomBytes == 0) {
          return false;
        }
        seeks += (members.bytes - 1) / roomBytes;
      }
    }
    return seeks * ReadCost.SEEK_BYTES <= unit.fragmentation.wastedBytes() / 2;
  }

  /** Where the unit's directories and small files go. */
  private Goal start(Unit unit) {
    if (unit.small.cursor != null) {
      return unit.small.cursor;
    }
    return unit.steering != null
        ? unit.steering
        : goals.startOfCylinderGroup(Goal.near(unit.firstAddress));
  }

  /** Rewrites a unit until {@code proceed} answers false. Returns how many bytes were moved. */
  long rewrite(Unit unit, BooleanSupplier proceed) {
    long movedBytes = 0;
    if (unit.small.bytes > 0) {
      load(unit.small, proceed);
      unit.small.cursor = requests.read(() -> startOfSmall(unit));
      movedBytes += move(unit, unit.small, proceed);
    }
    if (unit.large.bytes > 0) {
      unit.large.cursor = requests.read(() -> startOfLarge(unit));
      movedBytes += move(unit, unit.large, proceed);
    }
    return movedBytes;
  }

  /** Brings small files into the cache in the order of the disk, which saves most of the seeks. */
  private void load(Members members, BooleanSupplier proceed) {
    if (members.bytes > cacheBytes / 4) {
      return;
    }
    for (Member member :
        members.inodes.stream().sorted(Comparator.comparingLong(Member::address)).toList()) {
      try {
        if (proceed.getAsBoolean()) {
          requests.inspect(() -> mover.load(inodes.live(member.stat().inode())));
        }
      } catch (FsException expected) {
        // The move will meet the same failure, and deal with it.
      }
    }
  }

  private Goal startOfSmall(Unit unit) {
    Goal cursor = unit.small.cursor;
    return cursor != null && mover.canContinue(cursor)
        ? cursor
        : mover.withRoom(start(unit), unit.small.bytes);
  }

  /**
   * Where the unit's larger files go: after the previous unit's if there is room, and otherwise
   * further on than its small files.
   */
  private Goal startOfLarge(Unit unit) {
    Goal cursor = unit.large.cursor;
    if (cursor != null && mover.canContinue(cursor)) {
      return cursor;
    }
    Goal small = start(unit);
    Goal start = unit.steering == null ? goals.forLargeAfter(small) : goals.forLarge(small);
    return mover.withRoom(start, unit.large.bytes);
  }

  private long move(Unit unit, Members members, BooleanSupplier proceed) {
    long movedBytes = 0;
    for (Member member : members.inodes) {
      Step step = Step.start(Objects.requireNonNull(members.cursor));
      while (!step.isDone() && proceed.getAsBoolean()) {
        step = step(unit, member.stat(), step);
      }
      members.cursor = step.goal();
      movedBytes += step.movedBytes();
    }
    return movedBytes;
  }

  private Step step(Unit unit, Stat member, Step from) {
    try {
      return requests.change(
          Requester.SYSTEM,
          () -> {
            requests.holdBackWriter();
            Inode inode = inodes.live(member.inode());
            boolean unchanged =
                inode.generation() == member.generation()
                    && Lane.of(Inodes.stat(inode)) == Lane.of(member)
                    && Objects.equals(steering(inode), unit.steering);
            return unchanged ? mover.step(inode, from) : from.finished();
          });
    } catch (FsException e) {
      passOver(member, e);
      return from.finished();
    }
  }

  /**
   * Ignores the failure to move an inode that is deleted, unreadable or has no room to go to. Any
   * other failure is thrown again.
   */
  void passOver(Stat inode, FsException cause) {
    health.requireWritable();
    if (cause instanceof DiskException) {
      LoggerFactory.getLogger(UnitMover.class)
          .warn("inode {} stays where it is: {}", inode.inode(), cause.getMessage());
    } else if (!List.of(Errno.ESTALE, Errno.ENOTDIR, Errno.ENOSPC).contains(cause.errno())) {
      throw cause;
    }
  }
}
