package org.cffs.fsck;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.cffs.api.Device;
import org.cffs.fsck.disk.Overlay;
import org.cffs.fsck.disk.OverlayWriter;
import org.cffs.fsck.disk.Superblocks;
import org.cffs.fsck.problem.Finding;
import org.cffs.fsck.problem.Findings;
import org.cffs.fsck.problem.Problem;
import org.cffs.fsck.problem.Problem.Consent;
import org.cffs.fsck.survey.Pass;
import org.cffs.fsck.survey.Pass.Content;
import org.cffs.fsck.survey.UnrepairableException;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockCheck;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Superblock;
import org.jspecify.annotations.Nullable;

/** One look at a file system. Only {@link #write} changes the device. */
final class Examination {
  /** Each survey settles what the last one disturbed, and four are the most that is usual. */
  private static final int MAX_SURVEYS = 12;

  private final Device device;
  private final Superblocks superblocks;
  private final Overlay draft;
  private final List<Finding> findings;
  private @Nullable Pass survey;
  private boolean salvaging;
  private long files;
  private long usedBytes;

  /** Reads the superblocks and the journal. */
  Examination(Device device) throws IOException {
    this.device = device;
    Findings found = new Findings();
    superblocks = Superblocks.find(device, found);
    try {
      draft = new Overlay(device, superblocks.chosen(), found);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    findings = new ArrayList<>(found.list());
  }

  /** Another look, without the corrections that this one has drafted. */
  Examination afresh() throws IOException {
    return new Examination(device);
  }

  Superblock superblock() {
    return superblocks.chosen();
  }

  boolean hasState(int bit) {
    return (superblock().state() & bit) != 0;
  }

  /** Whether all that a mount reads first is sound, and no errors have been recorded. */
  boolean looksClean() {
    boolean sound = findings.isEmpty() && !hasState(Superblock.ERRORS);
    for (long address : superblock().geometry().anchorAddresses()) {
      try {
        Block block = draft.peek(address);
        BlockCheck.verify(superblock(), block, address, Anchor.ID);
        files = new Anchor(block).files();
        usedBytes = new Anchor(block).usedBytes();
      } catch (DamageException e) {
        sound = false;
      }
    }
    return sound;
  }

  void check(boolean salvage, LongConsumer progress) {
    salvaging = salvage;
    findings.addAll(keep(Pass.first(draft, salvage ? Content.SALVAGE : Content.VERIFY, progress)));
  }

  private List<Finding> keep(Pass latest) {
    survey = latest;
    files = latest.files();
    usedBytes = latest.usedBytes();
    return latest.findings();
  }

  /** Whether any finding so far would be acted on. */
  boolean needsRepair() {
    return findings.stream().anyMatch(found -> salvaging || found.problem() != Problem.CONTENT);
  }

  /**
   * After a check, makes the draft clean. Any further loss that this entails joins the findings.
   */
  void plan(LongConsumer progress) {
    if (!needsRepair()) {
      return;
    }
    Set<Finding> all = new LinkedHashSet<>(findings);
    for (int count = 1; count < MAX_SURVEYS; count++) {
      List<Finding> left = keep(mend(all, progress).get());
      if (left.isEmpty()) {
        latest().trimDraft();
        findings.clear();
        findings.addAll(all);
        return;
      }
    }
    throw new UnrepairableException("it stays damaged (" + latest().findings().get(0) + ")");
  }

  /** Lets go of the last survey before the next takes as much memory again. */
  private Supplier<Pass> mend(Set<Finding> all, LongConsumer progress) {
    Supplier<Pass> next = latest().mend(progress);
    latest().findings().stream()
        .filter(found -> found.problem().consent() != Consent.NONE)
        .forEach(all::add);
    survey = null;
    return next;
  }

  private Pass latest() {
    return Objects.requireNonNull(survey, "no check was made");
  }

  /** Writes the plan, if there is one, replays the journal and marks the file system clean. */
  void write() throws IOException {
    if (needsRepair() || superblock().state() != 0 || !draft.journalled().isEmpty()) {
      new OverlayWriter(device, draft).write(superblocks.wrongCopies(), needsRepair());
    }
  }

  List<Finding> findings() {
    return findings;
  }

  long files() {
    return files;
  }

  long usedBytes() {
    return usedBytes;
  }
}
