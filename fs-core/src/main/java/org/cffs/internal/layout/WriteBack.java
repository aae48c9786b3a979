package org.cffs.internal.layout;

import it.unimi.dsi.fastutil.longs.Long2LongLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongList;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.cffs.api.FileSystem;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.DelayedData;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.layout.GroupPlacer.Progress;
import org.cffs.internal.layout.WriteBackPlan.Batch;
import org.cffs.internal.layout.WriteBackPlan.Files;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.tree.WalkOrder;
import org.jspecify.annotations.Nullable;

/**
 * Allocates space for delayed data, directory by directory in the order of a tree walk. The caller
 * holds the lock, which is let go only on a cache miss. Other requests may run then, so each step
 * here is a request of its own that looks up its inodes again.
 */
public final class WriteBack {
  private static final int MAX_SPREAD_ENDS = 16;

  /** A write-back of this much is taken to be part of unpacking or copying a tree. */
  private static final long BULK_BYTES = 6 << 20;

  private final Geometry geometry;
  private final Runner runner;
  private final Anchor anchor;
  private final RangeCache ranges;
  private final Allocator allocator;
  private final DelayedWrites delayed;
  private final Inodes inodes;
  private final Goals goals;
  private final GroupPlacer groupPlacer;
  private final LargePlacer largePlacer;
  private final FileJoiner joiner;
  private final DecayLog decay;
  private final SavedDecay savedDecay;

  /** Where the last new directory ends, or -1 if none has been placed since opening. */
  private long newDirectoryEnd = -1;

  /**
   * Where the group last ended, for each top-level directory that was given a cylinder group of its
   * own. A directory that is emptied loses its blocks, and would otherwise go to another cylinder
   * group each time, as a maildir's tmp would.
   */
  private final Long2LongLinkedOpenHashMap spreadEnds = new Long2LongLinkedOpenHashMap();

  public WriteBack(
      Geometry geometry,
      Runner runner,
      Anchor anchor,
      RangeCache ranges,
      Allocator allocator,
      DelayedWrites delayed,
      Inodes inodes,
      Goals goals,
      GroupPlacer groupPlacer,
      LargePlacer largePlacer,
      FileJoiner joiner,
      DecayLog decay,
      SavedDecay savedDecay) {
    this.geometry = geometry;
    this.runner = runner;
    this.anchor = anchor;
    this.ranges = ranges;
    this.allocator = allocator;
    this.delayed = delayed;
    this.inodes = inodes;
    this.goals = goals;
    this.groupPlacer = groupPlacer;
    this.largePlacer = largePlacer;
    this.joiner = joiner;
    this.decay = decay;
    this.savedDecay = savedDecay;
  }

  /** Places all delayed data. */
  public void placeAll() {
    do {
      placeDirectories(plan());
      for (long number = Tables.LOCATOR; number <= Tables.LAST; number++) {
        if (delayed.find(number) != null) {
          Inode table = anchor.inode(number);
          runner.perform(
              Requester.WRITE_BACK,
              () -> groupPlacer.placeAll(table, Goal.near(Math.max(0, goals.endOf(table)))));
        }
      }
    } while (!delayed.isEmpty());
  }

  /** Places the pages of large files only, which can be written ahead of a commit. */
  public void placePages() {
    for (long file : delayed.inodes()) {
      placePages(file);
    }
  }

  /** Inside a request, places a strictly placed file at once, so that ENOSPC reaches the caller. */
  public void placeIfStrict(Inode file, boolean grew) {
    Placement placement = file.placement();
    if (placement == null || !placement.strict() || delayed.find(file.number()) == null) {
      return;
    }
    Goal goal = goals.placed(new Placement(placement.cylinderGroup(), grew));
    if (!largePlacer.hasPages(file.number())) {
      groupPlacer.placeAll(file, goal);
    }
    while (largePlacer.hasPages(file.number())) {
      largePlacer.placeRun(file, goal);
    }
  }

  /** Inside a request, finds a run to preallocate for a file. */
  public Range findFor(Inode file, long offset, long mostBytes) {
    Placement placement = file.placement();
    Goal goal = placement == null ? goals.forLarge(goals.beside(file)) : goals.placed(placement);
    return largePlacer.find(file, offset, mostBytes, goal);
  }

  private WriteBackPlan plan() {
    WriteBackPlan plan = new WriteBackPlan();
    long[] numbers = delayed.inodes();
    // A request that starts again goes on with the inode that missed.
    AtomicInteger next = new AtomicInteger();
    runner.inspect(
        () -> {
          for (; next.get() < numbers.length; next.incrementAndGet()) {
            addToPlan(plan, numbers[next.get()]);
          }
        });
    delayed.takeRearranged().forEach(directory -> plan.of(directory).isRearranged = true);
    for (Batch batch : plan.batches()) {
      runner.inspect(() -> describe(batch));
    }
    return plan;
  }

  /**
   * Adds an inode's delayed data to the plan. Changes to the plan cannot be undone, so they come
   * after everything that could restart the request.
   */
  private void addToPlan(WriteBackPlan plan, long number) {
    DelayedData pending = delayed.find(number);
    if (pending == null || Tables.isTable(number)) {
      return;
    }
    Inode inode = inodes.get(number);
    if (inode.isDirectory()) {
      plan.of(number).laneBytes += (long) pending.blocks().size() * geometry.blockBytes();
      return;
    }
    Batch batch = plan.of(inode.parent());
    Goal steered = goals.steered(inode);
    Files files = batch.steeredBy(Optional.ofNullable(steered));
    byte[] content = pending.content();
    (content != null ? files.small : files.large).add(number);
    long bytes =
        content != null ? content.length : (long) pending.pages().size() * geometry.blockBytes();
    batch.bytes += bytes;
    boolean needsPlace =
        content != null || pending.pages().get(pending.pages().lastLongKey()).reserved();
    if (needsPlace && steered == null && inode.size() <= WalkOrder.MAX_MEDIUM_BYTES) {
      batch.laneBytes += bytes;
    }
  }

  private void describe(Batch batch) {
    Inode directory = directory(batch);
    if (directory != null) {
      batch.exists = true;
      batch.parent = directory.parent();
      batch.position = directory.nameOffsets();
      batch.isNew = goals.endOf(directory) < 0 && directory.size() > 0;
    }
  }

  private @Nullable Inode directory(Batch batch) {
    Inode inode = inodes.find(batch.directory);
    return inode != null && inode.isDirectory() ? inode : null;
  }

  private static boolean isNewAtTop(Batch batch) {
    return batch.isNew && batch.parent == FileSystem.ROOT && batch.directory != FileSystem.ROOT;
  }

  private void placeDirectories(WriteBackPlan plan) {
    boolean spreads =
        WalkOrder.spreadsTopLevel(anchor.inode(FileSystem.ROOT).directory().subdirectories());
    long previousEnd = 0;

    boolean isBulk = delayed.heldBytes() >= BULK_BYTES;
    boolean decayed = false;
    for (Batch batch : plan.inWalkOrder()) {
      long after = batch.isNew && plan.has(batch.parent) ? previousEnd : -1;
      if (isNewAtTop(batch)) {
        after = spreads ? spreadEnds.getOrDefault(batch.directory, -1) : newDirectoryEnd;
      }

      previousEnd = place(batch, after);
      if (spreads && isNewAtTop(batch)) {
        spreadEnds.putAndMoveToLast(batch.directory, previousEnd);
        if (spreadEnds.size() > MAX_SPREAD_ENDS) {
          spreadEnds.removeFirstLong();
        }
      }
      if (batch.isNew && batch.directory != FileSystem.ROOT) {
        newDirectoryEnd = previousEnd;
      }
      decayed |= logDecay(batch, plan);
    }
    // A tree that is being unpacked has landed in order, so tidying will not want it from the
    // cache. But on a full disk, rewritten files must stay there until they have moved back.
    if (isBulk && isMostlyNew(plan) && !allocator.isShortOfBlocks()) {
      ranges.dropQueuedOnceWritten();
    }
    if (decayed) {
      runner.perform(Requester.WRITE_BACK, savedDecay::save);
    }
  }

  /** Whether most of the bytes are small and medium files of new directories. */
  private static boolean isMostlyNew(WriteBackPlan plan) {
    long bytes = plan.batches().stream().mapToLong(batch -> batch.bytes).sum();
    long newBytes =
        plan.batches().stream().mapToLong(batch -> batch.isNew ? batch.laneBytes : 0).sum();
    return newBytes > bytes / 2;
  }

  /** Tells the log what a batch has done to the layout, and returns whether it has decayed. */
  private boolean logDecay(Batch batch, WriteBackPlan plan) {
    if (batch.isNew && (plan.has(batch.parent) || isNewAtTop(batch))) {
      decay.created(batch.laneBytes);
      return false;
    }
    if (batch.isRearranged && batch.exists) {
      decay.changed(batch.directory, batch.laneBytes);
      return true;
    }
    return batch.laneBytes > 0 && decay.grew(batch.directory, batch.laneBytes);
  }

  /** Places a batch, after an address if one is given, and returns where its group ends. */
  private long place(Batch batch, long after) {
    Optional<Goal> steered =
        runner.read(() -> Optional.ofNullable(directory(batch)).map(goals::steered));
    Goal goal = runner.change(Requester.WRITE_BACK, () -> goalFor(batch, steered, after));
    joiner.earn(batch.bytes);
    Goal end = placeSmall(batch, batch.steeredBy(steered).small, goal);
    for (var entry : batch.files.entrySet()) {
      Files files = entry.getValue();
      if (!entry.getKey().equals(steered)) {
        placeSmall(null, files.small, entry.getKey().orElse(Goal.near(end.address())));
      }
      for (long file : files.large) {
        placePages(file);
        runner.attempt(Requester.ROOT, () -> join(file));
      }
    }
    return end.address();
  }

  /**
   * Chooses where a directory's group goes: by its key or placement, else at {@code after} if that
   * is not -1, else in another cylinder group if it is new in the root, else beside its own or its
   * parent's blocks.
   */
  private Goal goalFor(Batch batch, Optional<Goal> steered, long after) {
    Inode directory = directory(batch);
    if (directory == null) {
      return Goal.near(0);
    }
    if (steered.isPresent()) {
      return batch.isNew ? steered.get() : steered.get().at(Math.max(0, goals.endOf(directory)));
    }
    if (after >= 0) {
      return Goal.near(after);
    }
    return isNewAtTop(batch) ? goals.spread() : goals.beside(directory);
  }

  private boolean join(long number) {
    Inode file = inodes.find(number);
    return file != null
        && !file.isDirectory()
        && joiner.join(file, goals.forLarge(goals.beside(file)));
  }

  /** Places a directory's blocks, if one is given, and small files. Returns the goal after them. */
  private Goal placeSmall(@Nullable Batch batch, LongList files, Goal goal) {
    if (goals.groupsFiles()) {
      return placeGroups(batch, files, goal);
    }
    // Without groups, each thing takes the first room in its directory's cylinder group.
    Goal start =
        goals.startOfCylinderGroup(
            placeGroups(batch, LongList.of(), goals.startOfCylinderGroup(goal)));
    for (long file : files) {
      placeGroups(null, LongList.of(file), start);
    }
    return start;
  }

  private Goal placeGroups(@Nullable Batch batch, LongList files, Goal goal) {
    Progress progress = new Progress(goal, 0, false);
    while (!progress.done()) {
      Progress from = progress;
      progress =
          runner.change(
              Requester.WRITE_BACK,
              () -> groupPlacer.placeGroup(batch == null ? null : directory(batch), files, from));
    }
    return progress.goal();
  }

  private void placePages(long number) {
    while (largePlacer.hasPages(number)) {
      runner.perform(
          Requester.WRITE_BACK,
          () -> {
            if (largePlacer.hasPages(number)) {
              Inode file = inodes.get(number);
              largePlacer.placeRun(file, goals.forLarge(goals.beside(file)));
            }
          });
    }
  }
}
