package org.cffs.fsck.survey;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Timestamp;
import org.cffs.fsck.disk.Overlay;
import org.cffs.fsck.problem.Finding;
import org.cffs.fsck.problem.Findings;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Superblock;
import org.jspecify.annotations.Nullable;

/**
 * One pass, and the state that its parts share. It corrects the draft as it goes. A correction that
 * needs space waits for {@link #mend}, when all that is in use is known; what that in turn puts out
 * of date is left to the next survey.
 */
public final class Pass {
  /** What a survey does about the content of small files. */
  public enum Content {
    IGNORE,
    VERIFY,
    SALVAGE
  }

  /** Bounds the work that wrong pointers can cause. */
  private static final long MAX_DAMAGED_BYTES = 4L << 30;

  final Overlay draft;
  final Superblock superblock;
  final Geometry geometry;
  final Content content;
  final Findings findings = new Findings();
  final Runs contested;
  final Scavenger scavenger;
  final RepairAllocator allocator;
  final Space space;
  final Anchors anchors;
  final FreeMapCheck freeMaps;
  final UsageTotals ledger;
  final LocatorCheck locator;
  final ExternalTable external;
  final Walk walk;
  final Recovery recovery;
  final LostAndFound lostAndFound;

  private final List<Runnable> deferred = new ArrayList<>();
  private long damagedBlocks;
  private long addedBlocks;

  private Pass(
      Overlay draft,
      Content content,
      Runs contested,
      Scavenger scavenger,
      RepairAllocator allocator,
      LongConsumer progress) {
    this.draft = draft;
    this.content = content;
    this.contested = contested;
    this.scavenger = scavenger;
    this.allocator = allocator;
    superblock = draft.superblock();
    geometry = superblock.geometry();
    space = new Space(geometry, contested);
    anchors = new Anchors(this);
    freeMaps = new FreeMapCheck(this);
    ledger = new UsageTotals(this);
    locator = new LocatorCheck(this);
    external = new ExternalTable(this);
    walk = new Walk(this, progress);
    recovery = new Recovery(this);
    lostAndFound = new LostAndFound(this);
  }

  /**
   * Surveys an unchanged draft. Cross-links and blocks that have lost their pointers come to light
   * only at the end of a walk, so it then starts again with that knowledge.
   *
   * @param progress is told how many inodes a walk has seen
   */
  public static Pass first(Overlay draft, Content content, LongConsumer progress) {
    Runs contested = new Runs();
    Scavenger scavenger = new Scavenger();
    RepairAllocator allocator = new RepairAllocator(draft.superblock().geometry());
    while (true) {
      Pass survey = new Pass(draft, content, contested, scavenger, allocator, progress);
      survey.traverse();
      boolean foundBlocks = scavenger.search(survey);
      if (!foundBlocks && contested.covers(survey.space.collisions)) {
        return survey.reconcile();
      }
      contested.addAll(survey.space.collisions);
      draft.revert();
    }
  }

  /** Completes the corrections, and returns what makes the next survey without holding this one. */
  public Supplier<Pass> mend(LongConsumer progress) {
    allocator.begin(space.used, anchors.anchor.usedBlocks(), space.reserved);
    deferred.forEach(Runnable::run);
    external.embedSingles();
    lostAndFound.adopt();
    external.settle();
    locator.settle();
    ledger.settle();
    anchors.store();
    return successor(draft, allocator, progress);
  }

  private static Supplier<Pass> successor(
      Overlay draft, RepairAllocator allocator, LongConsumer progress) {
    return () -> {
      Pass next = new Pass(draft, Content.IGNORE, new Runs(), new Scavenger(), allocator, progress);
      next.traverse();
      if (!next.space.collisions.isEmpty()) {
        throw new UnrepairableException("space is still claimed twice");
      }
      return next.reconcile();
    };
  }

  private void traverse() {
    walk.fromRoot(anchors.anchor.inode(FileSystem.ROOT));
    recovery.run();
  }

  private Pass reconcile() {
    external.reconcile();
    locator.reconcile();
    ledger.reconcile();
    freeMaps.reconcile();
    for (long address : List.copyOf(draft.journalled())) {
      if (space.holdsData(address)) {
        findings.add(Problem.JOURNAL_OVER_DATA, "at byte " + address);
        draft.journalled().remove(address);
      }
    }
    return this;
  }

  /** Leaves in the draft only what this survey, which found nothing, has reached. */
  public void trimDraft() {
    draft.retain(space::holdsMetadata);
  }

  public List<Finding> findings() {
    return findings.list();
  }

  public long files() {
    return anchors.anchor.files();
  }

  public long usedBytes() {
    return anchors.anchor.usedBytes();
  }

  void report(Problem problem, ReportedPath place) {
    findings.add(problem, place::toString);
  }

  void report(Problem problem, ReportedPath place, String particulars) {
    findings.add(problem, () -> place + " (" + particulars + ")");
  }

  /** Has {@link #mend} make a correction that needs space. */
  void defer(Runnable correction) {
    deferred.add(correction);
  }

  /** An allocated metadata block, if it is intact. */
  @Nullable Block read(long address, BlockId id) {
    return space.isFixed(address) ? null : readAnywhere(address, id);
  }

  @Nullable Block readAnywhere(long address, BlockId id) {
    Block block = draft.read(address, id);
    if (block != null && draft.isFromTheFuture(block)) {
      findings.add(Problem.FUTURE_COMMIT, "at byte " + address);
      draft.put(address, block);
    }
    return block;
  }

  /** Puts a block in free space, and returns its address. */
  long store(Block block) {
    long address = allocator.take(geometry.blockBytes()).start();
    draft.putFresh(address, block);
    return address;
  }

  /** A directory that stands in for one whose inode is lost. Only root may enter it. */
  Inode newDirectory(long number, int generation) {
    Inode inode = Inode.detached();
    int mode = FileType.DIRECTORY.bits() | 0700;
    inode.initialise(number, generation, mode, Timestamp.of(Instant.now()));
    InodeFields.setOnlyName(inode, FileSystem.ROOT, 0);
    return inode;
  }

  void countDamagedBlock(long address) {
    allocator.spare(address);
    if (++damagedBlocks * geometry.blockBytes() > MAX_DAMAGED_BYTES) {
      throw new UnrepairableException("over 4 GiB of its metadata is damaged");
    }
  }

  void countAddedBlock() {
    if (++addedBlocks > geometry.sizeBytes() / geometry.blockBytes()) {
      throw new UnrepairableException("its tables would not fit in it");
    }
  }
}
