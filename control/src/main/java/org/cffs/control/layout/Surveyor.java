package org.cffs.control.layout;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Layout;
import org.cffs.api.Layout.CylinderGroup;
import org.cffs.api.Layout.Location;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.api.Stat;
import org.cffs.api.Volume;
import org.cffs.control.layout.Survey.Directory;
import org.cffs.control.layout.Survey.FreeSpace;
import org.cffs.internal.tree.Contiguity;
import org.cffs.internal.tree.TreeWalk;
import org.cffs.internal.tree.WalkedName;
import org.jspecify.annotations.Nullable;

/** Makes one {@link Survey}. A file with several names counts under the first that is met. */
public final class Surveyor implements TreeWalk.Visitor {
  private static final Comparator<Directory> BEST_FIRST =
      Comparator.comparingLong(Directory::breaks)
          .thenComparing(Directory::path, Comparator.reverseOrder());

  private final FileSystem fileSystem;
  private final Volume volume;
  private final Predicate<Stat> mayList;
  private final LongPredicate progress;
  private final int worstCount;
  private final MapBuilder map;
  private final WalkTally walk;
  private final LongSet linked = new LongOpenHashSet();
  private final Queue<Directory> worst = new PriorityQueue<>(BEST_FIRST);
  private DirectoryTally current = new DirectoryTally(null);
  private Contiguity withinFiles = Contiguity.NONE;
  private Contiguity betweenFiles = Contiguity.NONE;
  private long files;
  private long directories;
  private long skipped;
  private long allocatedBytes;

  /** How many of the worst directories to name, and the size of the map. */
  public record Detail(int worst, int mapColumns, int mapRows) {}

  /** The directory whose files are being visited. */
  private static final class DirectoryTally {
    private final @Nullable Location own;
    private final List<Range> pieces = new ArrayList<>();
    private Contiguity withinFiles = Contiguity.NONE;
    private long files;

    DirectoryTally(@Nullable Location own) {
      this.own = own;
    }

    /** A file with a key or a placement of its own is meant to lie elsewhere. */
    boolean belongs(Location file) {
      return own != null
          && file.storage() == Storage.SMALL
          && file.key() == own.key()
          && Objects.equals(file.placement(), own.placement());
    }
  }

  /** The progress is told how many inodes are done, and stops the work by answering false. */
  public Surveyor(
      FileSystem fileSystem, Predicate<Stat> mayList, LongPredicate progress, Detail detail) {
    this.fileSystem = fileSystem;
    this.volume = fileSystem.volume();
    this.walk = new WalkTally(volume.blockBytes());
    this.mayList = mayList;
    this.progress = progress;
    this.worstCount = detail.worst();
    this.map = new MapBuilder(detail.mapColumns(), detail.mapRows());
  }

  /** Empty if the work was stopped. */
  public Optional<Survey> survey(Stat top) {
    TreeWalk.walk(fileSystem, WalkedName.top(top), this);
    FreeSpace freeSpace = freeSpace();
    if (!proceed()) {
      return Optional.empty();
    }
    List<Directory> worstFirst = worst.stream().sorted(BEST_FIRST.reversed()).toList();
    Survey.Summary summary =
        new Survey.Summary(
            files,
            directories,
            skipped,
            allocatedBytes,
            withinFiles,
            betweenFiles,
            freeSpace,
            worstFirst,
            walk.score());
    return Optional.of(new Survey(summary, map.build(volume.sizeBytes())));
  }

  @Override
  public boolean proceed() {
    return progress.test(files + directories);
  }

  @Override
  public boolean enter(WalkedName directory) {
    if (!mayList.test(directory.stat())) {
      skipped++;
      return false;
    }
    Location location = locate(directory, directory);
    current = new DirectoryTally(location);
    current.pieces.addAll(location.ranges());
    directories++;
    return true;
  }

  @Override
  public void file(WalkedName file) {
    if (file.stat().links() > 1 && !linked.add(file.stat().inode())) {
      return;
    }
    Location location = locate(file, Objects.requireNonNullElse(file.parent(), file));
    Contiguity score = Contiguity.withinFile(location.ranges(), volume.blockBytes());
    withinFiles = withinFiles.plus(score);
    files++;
    current.withinFiles = current.withinFiles.plus(score);
    current.files++;
    if (current.belongs(location)) {
      current.pieces.addAll(location.ranges());
    }
  }

  @Override
  public void listed(WalkedName directory) {
    walk.endDirectory();
    Contiguity between = Contiguity.betweenFiles(current.pieces, volume.blockBytes());
    betweenFiles = betweenFiles.plus(between);
    Contiguity within = current.withinFiles;
    long breaks = between.breaks() + within.breaks();
    if (breaks > 0) {
      String path = directory.printablePath();
      worst.add(new Directory(path, current.files, breaks, within.score(), between.score()));
      if (worst.size() > worstCount) {
        worst.remove();
      }
    }
  }

  @Override
  public void failed(WalkedName node, FsException cause) {
    skipped += cause.errno() == Errno.ESTALE ? 0 : 1;
  }

  private Location locate(WalkedName node, WalkedName directory) {
    Location location = fileSystem.layout().where(node.stat().inode());
    walk.add(node, location);
    for (Range range : location.ranges()) {
      allocatedBytes += range.lengthBytes();
      map.addUsed(range, directory);
    }
    return location;
  }

  private FreeSpace freeSpace() {
    Layout layout = fileSystem.layout();
    FreeSpaceTally tally = new FreeSpaceTally(volume.groupBytes());
    for (CylinderGroup group : layout.cylinderGroups()) {
      if (!proceed()) {
        break;
      }
      for (Range run : layout.freeRanges(group.number())) {
        tally.add(run);
        map.addFree(run);
      }
    }
    return tally.total();
  }
}
