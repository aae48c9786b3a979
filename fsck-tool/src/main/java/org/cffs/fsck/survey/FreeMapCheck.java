package org.cffs.fsck.survey;

import org.cffs.fsck.disk.Overlay;
import org.cffs.fsck.problem.Problem;
import org.cffs.fsck.survey.Runs.Run;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Summary;
import org.jspecify.annotations.Nullable;

/**
 * The free maps, the summaries and the anchor's totals. Until {@link #reconcile} replaces them, the
 * stored maps are the witness that tells lost blocks from freed ones.
 */
final class FreeMapCheck {
  private final Pass survey;
  private final Geometry geometry;
  private final Anchor anchor;
  private final int groupsPerSummary;
  private long totalBytes;
  private long totalBlocks;

  FreeMapCheck(Pass survey) {
    this.survey = survey;
    geometry = survey.geometry;
    anchor = survey.anchors.anchor;
    groupsPerSummary = Summary.perBlock(geometry.blockBytes());
  }

  private @Nullable Block storedSummary(int number) {
    BlockId id = BlockId.unowned(BlockKind.SUMMARY, number);
    return survey.readAnywhere(geometry.summaryAddress(number), id);
  }

  /** False if the summaries say that the cylinder group has never been used. */
  boolean mayBeInitialised(int group) {
    int number = group / groupsPerSummary;
    if (!anchor.hasSummary(number) && !survey.anchors.isLost()) {
      return false;
    }
    Block summary = storedSummary(number);
    return summary == null || Summary.of(summary, group).isInitialised();
  }

  @Nullable Bitmap storedMap(long zone) {
    BlockId id = BlockId.unowned(BlockKind.FREE_MAP, zone);
    Block block = survey.readAnywhere(geometry.freeMapAddress(zone), id);
    return block == null ? null : new Bitmap(block);
  }

  /** Whether an intact map says that the fragment at this address is free. */
  boolean isKnownFree(long address) {
    if (!mayBeInitialised(geometry.cylinderGroupOf(address))) {
      return true;
    }
    long zone = geometry.zoneOf(address);
    Bitmap map = storedMap(zone);
    return map != null && !map.get(bit(zone, address));
  }

  private int bit(long zone, long address) {
    return (int) ((address - geometry.zoneStart(zone)) / geometry.fragmentBytes());
  }

  void reconcile() {
    for (int first = 0; first < geometry.cylinderGroups(); first += groupsPerSummary) {
      reconcileSummary(first, Math.min(geometry.cylinderGroups(), first + groupsPerSummary));
    }
    clearSummariesPastEnd();
    if (anchor.usedBytes() != totalBytes || anchor.usedBlocks() != totalBlocks) {
      survey.findings.add(
          Problem.TOTALS,
          "%d bytes in %d blocks are in use, not %d in %d"
              .formatted(totalBytes, totalBlocks, anchor.usedBytes(), anchor.usedBlocks()));
      anchor.addUsed(totalBytes - anchor.usedBytes(), totalBlocks - anchor.usedBlocks());
    }
  }

  /** Growing takes the cylinder groups past the end to be unused. */
  private void clearSummariesPastEnd() {
    int last = (geometry.cylinderGroups() - 1) / groupsPerSummary;
    for (int number = last + 1; number < Anchor.MAX_SUMMARY_BLOCKS; number++) {
      if (anchor.hasSummary(number)) {
        survey.findings.add(Problem.SUMMARY, "block " + number + " is past the end");
        anchor.setHasSummary(number, false);
      }
    }
    Block block = anchor.hasSummary(last) ? storedSummary(last) : null;
    if (block != null && geometry.cylinderGroups() % groupsPerSummary != 0) {
      int from = Summary.of(block, geometry.cylinderGroups()).offset();
      if (!block.isZero(from, block.size() - from)) {
        survey.findings.add(Problem.SUMMARY, "a cylinder group past the end");
        block.clear(from, block.size() - from);
      }
    }
  }

  private void reconcileSummary(int firstGroup, int endGroup) {
    int number = firstGroup / groupsPerSummary;
    long address = geometry.summaryAddress(number);
    boolean inUse =
        survey.space.used.span(geometry.start(firstGroup), geometry.end(endGroup - 1)) != null;
    if (!inUse && !anchor.hasSummary(number)) {
      return;
    }
    Block block = anchor.hasSummary(number) ? storedSummary(number) : null;
    if (block == null) {
      survey.findings.add(Problem.SUMMARY, "the block at byte " + address);
      BlockId id = BlockId.unowned(BlockKind.SUMMARY, number);
      survey.draft.put(address, Block.blank(geometry.blockBytes(), id));
      block = survey.draft.reread(address);
      anchor.setHasSummary(number, true);
    }
    for (int group = firstGroup; group < endGroup; group++) {
      reconcileGroup(group, Summary.of(block, group));
    }
  }

  private void reconcileGroup(int group, Summary summary) {
    boolean initialised = summary.isInitialised() || survey.space.hasEntered(group);
    long bytes = 0;
    long blocks = 0;
    if (initialised) {
      long start = geometry.start(group);
      survey.space.enter(start, start + 1);
      long fixedBytes = geometry.end(group) - start - geometry.capacityBytes(group);
      long covered = start;
      for (Run run : survey.space.used.within(start, geometry.end(group))) {
        long from = Math.max(covered, Align.down(run.start(), geometry.blockBytes()));
        covered = Align.up(run.end(), geometry.blockBytes());
        bytes += run.length();
        blocks += (covered - from) / geometry.blockBytes();
      }
      bytes -= fixedBytes;
      blocks -= fixedBytes / geometry.blockBytes();
      for (int zone = 0; zone < geometry.zonesPerCylinderGroup(); zone++) {
        reconcileZone((long) group * geometry.zonesPerCylinderGroup() + zone);
      }
    }
    if (summary.isInitialised() != initialised
        || summary.usedBytes() != bytes
        || summary.usedBlocks() != blocks) {
      survey.findings.add(Problem.SUMMARY, "cylinder group " + group);
      summary.addUsed(bytes - summary.usedBytes(), blocks - summary.usedBlocks());
      if (initialised) {
        summary.setInitialised();
      }
    }
    totalBytes += bytes;
    totalBlocks += blocks;
  }

  /** A zone past the end has its map too, which growing relies on. */
  private void reconcileZone(long zone) {
    long start = geometry.zoneStart(zone);
    Bitmap right = Bitmap.emptyFreeMap(geometry, zone);
    for (Run run : survey.space.used.within(start, geometry.zoneEnd(zone))) {
      right.set(bit(zone, run.start()), bit(zone, run.end()), true);
    }
    Bitmap stored = storedMap(zone);
    if (stored == null || !Overlay.haveSameContent(stored.block(), right.block())) {
      survey.findings.add(
          Problem.FREE_MAP,
          () ->
              "the block at byte %d (%s)"
                  .formatted(geometry.freeMapAddress(zone), difference(stored, right)));
      survey.draft.put(geometry.freeMapAddress(zone), right.block());
    }
  }

  private static String difference(@Nullable Bitmap stored, Bitmap right) {
    if (stored == null) {
      return "it is damaged";
    }
    int leaked = 0;
    int unmarked = 0;
    for (int index = 0; index < right.bits() / Long.SIZE; index++) {
      leaked += Long.bitCount(stored.word(index) & ~right.word(index));
      unmarked += Long.bitCount(right.word(index) & ~stored.word(index));
    }
    return leaked + " free fragments are marked used, and " + unmarked + " used ones free";
  }
}
