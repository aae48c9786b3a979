package org.cffs.internal.tidy;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Range;
import org.cffs.api.Stat;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.space.Goal;
import org.cffs.internal.tree.TreeWalk;
import org.cffs.internal.tree.WalkOrder.Lane;
import org.cffs.internal.tree.WalkedName;

/**
 * One walk that cuts a tree into units, and has those rewritten that are out of order. Files with
 * the same key or placement form units of their own. Subclasses choose what to look at, and when to
 * stop.
 */
abstract class TreeRewrite implements TreeWalk.Visitor {
  /** At either limit all units are ended early, which bounds the memory. */
  private static final int MAX_UNITS = 4096;

  private static final int MAX_MEMBERS = 32_768;

  /** How much is moved before the space that it left is released. */
  private static final long RELEASE_BYTES = 32 << 20;

  private final Geometry geometry;
  private final FileSystem fileSystem;
  private final UnitMover mover;
  private final VacatedSpace vacated;
  private final Map<Optional<Goal>, Unit> units = new LinkedHashMap<>();
  private final LongSet linked = new LongOpenHashSet();

  private int members;
  private long unreleasedBytes;

  TreeRewrite(Geometry geometry, FileSystem fileSystem, UnitMover mover, VacatedSpace vacated) {
    this.geometry = geometry;
    this.fileSystem = fileSystem;
    this.mover = mover;
    this.vacated = vacated;
  }

  /** Deals with a unit that has ended, which is emptied afterwards. */
  abstract void finish(Unit unit);

  final void walk(long top) {
    TreeWalk.walk(fileSystem, WalkedName.top(fileSystem.stat(top)), this);
    endAll();
    vacated.release();
  }

  /** Ends the current unit if write-back would have started this directory somewhere else. */
  final void endUnitBefore(WalkedName directory) {
    Unit unit = units.get(Optional.<Goal>empty());
    if (unit != null && unit.fragmentation.startsApart(directory)) {
      end(unit);
      unit.small.cursor = null;
      unit.large.cursor = null;
    }
  }

  /** Adds a name to its unit. Returns false for a file that was added under another name. */
  final boolean add(WalkedName name, Optional<Goal> steering) {
    Stat stat = name.stat();
    if (stat.type() != FileType.DIRECTORY && stat.links() > 1 && !linked.add(stat.inode())) {
      return false;
    }
    if (members >= MAX_MEMBERS || units.size() >= MAX_UNITS) {
      endAll();
    }
    boolean first = !units.containsKey(steering);
    Unit unit = units.computeIfAbsent(steering, this::newUnit);
    if (Lane.of(stat) == Lane.LONG) {
      unit.fragmentation.add(name, List.of());
    } else {
      addMember(unit, name, first);
      if (unit.isFull()) {
        end(unit);
      }
    }
    return true;
  }

  /** Treats a long file as a unit by itself. */
  final void addAlone(WalkedName file, Optional<Goal> steering) {
    Unit unit = newUnit(steering);
    addMember(unit, file, true);
    end(unit);
  }

  private Unit newUnit(Optional<Goal> steering) {
    return new Unit(steering.orElse(null), geometry.blockBytes());
  }

  /**
   * Adds an inode to a unit, and notes whether it is misplaced. With a placement, every range must
   * lie in the goal's cylinder group; with a key, only the first file's first range.
   */
  private void addMember(Unit unit, WalkedName name, boolean first) {
    List<Range> ranges = fileSystem.layout().where(name.stat().inode()).ranges();
    Goal steering = unit.steering;
    for (int i = 0; i < ranges.size(); i++) {
      int cylinderGroup = geometry.cylinderGroupOf(ranges.get(i).offsetBytes());
      unit.cylinderGroups.add(cylinderGroup);
      if (steering != null && (steering.placement() != null || (first && i == 0))) {
        unit.misplaced |= cylinderGroup != geometry.cylinderGroupOf(steering.address());
      }
    }
    members -= unit.size();
    unit.add(name, ranges);
    members += unit.size();
  }

  private void endAll() {
    units.values().forEach(this::end);
    units.keySet().removeIf(Optional::isPresent);
  }

  private void end(Unit unit) {
    if (!unit.isEmpty()) {
      finish(unit);
    }
    members -= unit.size();
    unit.clear();
  }

  /** Whether a unit is out of order, and there is room to do better. */
  final boolean needsRewrite(Unit unit) {
    return unit.misplaced || (!unit.fragmentation.isTidy() && mover.isWorthRewriting(unit));
  }

  /** Returns how many bytes were moved. */
  final long rewrite(Unit unit) {
    vacated.add(unit.cylinderGroups);
    long movedBytes = mover.rewrite(unit, this::proceed);
    unreleasedBytes += movedBytes;
    if (unreleasedBytes >= RELEASE_BYTES) {
      vacated.release();
      unreleasedBytes = 0;
    }
    return movedBytes;
  }

  @Override
  public final void listed(WalkedName directory) {
    Unit unit = units.get(Optional.<Goal>empty());
    if (unit != null) {
      unit.fragmentation.endDirectory();
    }
  }

  @Override
  public final void failed(WalkedName name, FsException cause) {
    mover.passOver(name.stat(), cause);
  }
}
