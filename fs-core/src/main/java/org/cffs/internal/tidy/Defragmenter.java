package org.cffs.internal.tidy;

import java.util.Optional;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.space.Goal;
import org.cffs.internal.tree.WalkOrder.Lane;
import org.cffs.internal.tree.WalkedName;

/**
 * Defragments a whole tree on request. Unlike tidying, it has no allowance, and it also moves long
 * files and those with a key or a placement.
 */
public final class Defragmenter {
  private final Geometry geometry;
  private final Supplier<FileSystem> fileSystem;
  private final UnitMover mover;
  private final VacatedSpace vacated;

  public Defragmenter(
      Geometry geometry, Supplier<FileSystem> fileSystem, UnitMover mover, VacatedSpace vacated) {
    this.geometry = geometry;
    this.fileSystem = fileSystem;
    this.mover = mover;
    this.vacated = vacated;
  }

  /** Returns how many bytes were moved or, in a dry run, would be. */
  public long run(long top, boolean dryRun, Predicate<Stat> movable, LongPredicate progress) {
    Run run = new Run(dryRun, movable, progress);
    run.walk(top);
    return run.movedBytes;
  }

  private final class Run extends TreeRewrite {
    private final boolean dryRun;
    private final Predicate<Stat> movable;
    private final LongPredicate progress;
    private long examined;
    private long movedBytes;
    private boolean stopped;

    Run(boolean dryRun, Predicate<Stat> movable, LongPredicate progress) {
      super(geometry, fileSystem.get(), mover, vacated);
      this.dryRun = dryRun;
      this.movable = movable;
      this.progress = progress;
    }

    @Override
    public boolean enter(WalkedName directory) {
      endUnitBefore(directory);
      return examine(directory);
    }

    @Override
    public void file(WalkedName file) {
      examine(file);
    }

    private boolean examine(WalkedName name) {
      examined++;
      boolean ours = movable.test(name.stat());
      if (ours) {
        Optional<Goal> steering = mover.steering(name.stat().inode());
        if (add(name, steering) && Lane.of(name.stat()) == Lane.LONG) {
          addAlone(name, steering);
        }
      }
      return ours;
    }

    @Override
    public boolean proceed() {
      stopped = stopped || !progress.test(examined);
      return !stopped;
    }

    @Override
    void finish(Unit unit) {
      if (proceed() && needsRewrite(unit)) {
        movedBytes += dryRun ? unit.bytes() : rewrite(unit);
      }
    }
  }
}
