package org.cffs.internal.tidy;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.cffs.api.DiskException;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.layout.DecayLog;
import org.cffs.internal.layout.SavedDecay;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.tree.WalkedName;

/**
 * Tidies around the directories that the {@link DecayLog} has marked. A pass walks down to each of
 * them, measures the unit that starts there, and goes on to the next unit for as long as it finds
 * decay. It leaves long files alone, and whatever a key or a placement has steered.
 */
public final class Tidier {
  /** A unit that is measured but not rewritten costs the allowance its size divided by this. */
  private static final int BYTES_PER_SURVEY_BYTE = 8;

  /** What looking at one name costs the allowance: about the size of its entry. */
  private static final int NAME_BYTES = 256;

  private final Geometry geometry;
  private final Observer observer;
  private final Allocator allocator;
  private final Inodes inodes;
  private final DecayLog decay;
  private final SavedDecay savedDecay;
  private final Runner requests;
  private final Supplier<FileSystem> fileSystem;
  private final UnitMover mover;
  private final VacatedSpace vacated;

  /** Whether a pass has changed the marks since they were saved. */
  private boolean unsaved;

  public Tidier(
      Geometry geometry,
      Observer observer,
      Allocator allocator,
      Inodes inodes,
      DecayLog decay,
      SavedDecay savedDecay,
      Runner requests,
      Supplier<FileSystem> fileSystem,
      UnitMover mover,
      VacatedSpace vacated) {
    this.geometry = geometry;
    this.observer = observer;
    this.allocator = allocator;
    this.inodes = inodes;
    this.decay = decay;
    this.savedDecay = savedDecay;
    this.requests = requests;
    this.fileSystem = fileSystem;
    this.mover = mover;
    this.vacated = vacated;
  }

  /**
   * Makes one pass, and gives the log back what it has not dealt with.
   *
   * @param unmarkedFor directories that were marked more recently wait for a later pass
   * @param busy whether the tree is still changing, so that only severe decay is worth mending
   * @param pace is asked before each step, may wait, and ends the pass by answering false
   */
  void pass(Duration unmarkedFor, boolean busy, BooleanSupplier pace) {
    LongSet marked =
        requests.read(
            () -> decay.allowanceBytes(busy) > 0 ? decay.take(unmarkedFor) : LongSet.of());
    if (!marked.isEmpty()) {
      unsaved = true;
      if (requests.read(allocator::isRoomy)) {
        new Pass(marked, busy, pace).run();
      }
      finish();
    }
  }

  /**
   * Saves the marks and releases the vacated space, after a pass. If closing has cut the pass
   * short, the closing thread calls this.
   */
  void finish() {
    if (unsaved) {
      requests.perform(Requester.SYSTEM, savedDecay::save);
      unsaved = false;
    }
    vacated.release();
  }

  private final class Pass extends TreeRewrite {
    private final boolean busy;
    private final BooleanSupplier pace;

    /** The marked directories that the walk has yet to reach, and the directories above them. */
    private final LongSet ahead;

    private final LongSet ancestors = new LongOpenHashSet();

    /** Where a later pass should look again. */
    private final LongSet unfinished = new LongOpenHashSet();

    /** Whether names are being added to a unit, and whether their directory is marked. */
    private boolean measuring;

    private boolean inMarked;
    private long surveyBytes;
    private long decayedBytes;
    private boolean stopped;

    Pass(LongSet marked, boolean busy, BooleanSupplier pace) {
      super(geometry, fileSystem.get(), mover, vacated);
      this.busy = busy;
      this.pace = pace;
      ahead = marked;
    }

    void run() {
      boolean complete = false;
      try {
        ahead.forEach(this::addAncestors);
        if (proceed()) {
          walk(FileSystem.ROOT);
        }
        complete = !stopped;
      } catch (DiskException e) {
        // Trying again would only meet the same bad sector.
        complete = true;
        throw e;
      } finally {
        if (!complete) {
          unfinished.addAll(ahead);
        }
        requests.inspect(
            () -> {
              decay.spend(surveyBytes);
              decay.passEnded(decayedBytes);
              decay.putBack(unfinished);
            });
      }
    }

    private void addAncestors(long directory) {
      long above = directory;
      boolean known = false;
      while (!known && above != FileSystem.ROOT && proceed()) {
        above = parentOf(above);
        known = !ancestors.add(above);
      }
    }

    /** An inode's parent directory, or the root if the inode has been deleted. */
    private long parentOf(long number) {
      return requests.read(
          () -> {
            Inode inode = inodes.find(number);
            return inode == null ? FileSystem.ROOT : inode.parent();
          });
    }

    @Override
    public boolean enter(WalkedName directory) {
      endUnitBefore(directory);
      long number = directory.stat().inode();
      inMarked = ahead.remove(number);
      measuring |= inMarked;
      boolean enters = measuring || ancestors.contains(number);
      if (enters) {
        examine(directory);
      }
      return enters;
    }

    @Override
    public void file(WalkedName file) {
      examine(file);
    }

    private void examine(WalkedName name) {
      surveyBytes += NAME_BYTES;
      if (measuring && belongsHere(name)) {
        Optional<Goal> steering = mover.steering(name.stat().inode());
        if (steering.isEmpty()) {
          add(name, steering);
        }
      }
    }

    /**
     * Whether a file is tidied with the directory being walked. One with several names belongs to a
     * single directory, or passes would move it back and forth.
     */
    private boolean belongsHere(WalkedName name) {
      Stat stat = name.stat();
      WalkedName parent = name.parent();
      return stat.links() == 1
          || stat.type() == FileType.DIRECTORY
          || (parent != null && parentOf(stat.inode()) == parent.stat().inode());
    }

    @Override
    public boolean proceed() {
      stopped = stopped || !pace.getAsBoolean();
      return !stopped;
    }

    @Override
    void finish(Unit unit) {
      long first = Objects.requireNonNull(unit.firstDirectory).stat().inode();
      boolean wasFinished = unfinished.add(first);
      boolean decayed = !unit.fragmentation.isTidy();
      decayedBytes += decayed ? unit.bytes() : 0;
      boolean postponed =
          busy && decayed && !(unit.fragmentation.isSevere() && requests.read(decay::exceedsCache));
      if (!stopped && !postponed && needsRewrite(unit)) {
        rewriteIfAllowed(unit);
      } else {
        surveyBytes += unit.bytes() / BYTES_PER_SURVEY_BYTE;
      }
      if (wasFinished && !stopped && !postponed) {
        unfinished.remove(first);
      }
      measuring = inMarked || decayed;
    }

    /**
     * Rewrites a unit if any allowance is left. It may overdraw that, since half a rewrite gains
     * little.
     */
    private void rewriteIfAllowed(Unit unit) {
      stopped = !requests.read(() -> allocator.isRoomy() && decay.allowanceBytes(busy) > 0);
      if (!stopped) {
        long movedBytes = rewrite(unit);
        requests.inspect(() -> decay.spend(movedBytes));
        observer.saw(Event.TIDY, 0, movedBytes);
      }
    }
  }
}
