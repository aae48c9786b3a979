package org.cffs.fsck.survey;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Storage;
import org.cffs.fsck.problem.Problem;
import org.cffs.fsck.survey.Pass.Content;
import org.cffs.fsck.survey.Runs.Run;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Names;

/** Checks the data of anything but a directory, and claims its space. */
final class FileCheck {

  private static final Runs NOTHING = new Runs();

  private final Pass survey;
  private final byte[] buffer = new byte[Geometry.SMALL_FILE_BYTES];

  FileCheck(Pass survey) {
    this.survey = survey;
  }

  /**
   * Brings an inode within the format's rules. If it cannot, it says so and returns false.
   *
   * @param parent what to put in place of an impossible parent
   */
  static boolean makeValid(Pass survey, Inode inode, long parent, ReportedPath place) {
    Runnable check = () -> inode.check(survey.superblock);
    String objection = Rules.objection(check);
    if (objection == null) {
      return true;
    }
    InodeFields.resetCounts(inode, parent);
    InodeFields.clearImpossible(inode, survey.geometry);
    boolean valid = Rules.hold(check);
    survey.report(valid ? Problem.INODE_FIELDS : Problem.INODE_UNUSABLE, place, objection);
    return valid;
  }

  static void checkAllocated(Pass survey, Inode inode, long bytes, ReportedPath place) {
    long possible = Math.min(bytes, survey.geometry.sizeBytes());
    if (inode.allocatedBytes() != possible) {
      survey.report(Problem.ALLOCATED_BYTES, place, bytes + ", not " + inode.allocatedBytes());
      inode.addAllocated(possible - inode.allocatedBytes());
    }
  }

  /** Whether all that can be checked of a valid inode from a damaged block bears it out. */
  boolean isPlausible(Inode inode) {
    if (inode.storage() == Storage.IMMEDIATE) {
      return true;
    }
    ExtentTree tree = new ExtentTree(survey, inode);
    if (inode.storage() == Storage.SMALL) {
      return coversExactly(inode, tree) && checksum(inode, tree, NOTHING) == inode.checksum();
    }
    return tree.extents().stream()
        .noneMatch(
            extent ->
                survey.freeMaps.isKnownFree(extent.address())
                    || survey.freeMaps.isKnownFree(extent.addressOf(extent.end() - 1)));
  }

  /** False if the inode must leave its place, because it is useless or has gone to lost+found. */
  boolean check(Inode inode, ReportedPath place) {
    switch (inode.storage()) {
      case IMMEDIATE -> {
        if (isSymlink(inode) && !isTarget(inode.immediate(), place)) {
          return false;
        }
        survey.ledger.enter(inode, 0, place);
      }
      case LARGE -> checkLarge(inode, new ExtentTree(survey, inode), place);
      case SMALL -> {
        return checkSmall(inode, new ExtentTree(survey, inode), place);
      }
    }
    return true;
  }

  private boolean checkSmall(Inode inode, ExtentTree tree, ReportedPath place) {
    if (!coversExactly(inode, tree)) {
      survey.report(Problem.INODE_UNUSABLE, place, "its extents do not match its size");
      return false;
    }
    boolean wasRead = survey.content != Content.IGNORE && inode.names() > 0;
    boolean intact = !wasRead || checksum(inode, tree, NOTHING) == inode.checksum();
    if (!intact) {
      survey.report(Problem.CONTENT, place);
    }
    if (isSymlink(inode) && wasRead) {
      boolean useless =
          intact
              ? !isTarget(Arrays.copyOf(buffer, (int) inode.size()), place)
              : survey.content == Content.SALVAGE;
      if (useless) {
        return false;
      }
    }
    if (intact || survey.content != Content.SALVAGE) {
      claim(inode, tree, tree.extents(), intact, place);
      return true;
    }
    Inode stray = Walk.copyOf(inode);
    claim(stray, tree, tree.extents(), false, place);
    survey.defer(() -> stray.setChecksum(checksum(stray, tree, survey.space.proven)));
    survey.lostAndFound.add(stray, place);
    return false;
  }

  private static boolean isSymlink(Inode inode) {
    return inode.type() == FileType.SYMLINK;
  }

  private boolean isTarget(byte[] content, ReportedPath place) {
    boolean valid = !Names.hasNul(content);
    if (!valid) {
      survey.report(Problem.INODE_UNUSABLE, place, "a symlink's target holds a NUL");
    }
    return valid;
  }

  private boolean coversExactly(Inode inode, ExtentTree tree) {
    long end = 0;
    for (Extent extent : tree.extents()) {
      if (extent.logical() != end || extent.unwritten()) {
        return false;
      }
      end = extent.end();
    }
    return tree.isComplete() && end == Align.up(inode.size(), survey.geometry.fragmentBytes());
  }

  /** Of a small file's content, with zeros in place of what is withheld from it. */
  private int checksum(Inode inode, ExtentTree tree, Runs withheld) {
    for (Extent extent : tree.extents()) {
      survey.draft.readData(
          extent.address(), buffer, (int) extent.logical(), (int) extent.length());
      for (Run run : withheld.within(extent.address(), extent.address() + extent.length())) {
        int from = (int) (extent.logical() + run.start() - extent.address());
        Arrays.fill(buffer, from, from + (int) run.length(), (byte) 0);
      }
    }
    return Block.checksum(survey.superblock.seed(), buffer, 0, (int) inode.size());
  }

  private void checkLarge(Inode inode, ExtentTree tree, ReportedPath place) {
    if (!tree.isComplete()) {
      survey.report(Problem.EXTENT_TREE, place);
    }
    boolean beingFreed = inode.isTruncating() || inode.names() == 0;
    long end = Align.up(inode.size(), survey.geometry.blockBytes());
    List<Extent> kept = new ArrayList<>();
    for (Extent extent : tree.extents()) {
      if (beingFreed || extent.unwritten() || extent.end() <= end) {
        kept.add(extent);
      } else if (extent.logical() < end) {
        kept.add(extent.slice(0, end));
      }
    }
    if (!kept.equals(tree.extents())) {
      survey.report(Problem.PAST_END, place);
    }
    claim(inode, tree, kept, false, place);
  }

  /** Claims the extents that stay. */
  private void claim(
      Inode inode, ExtentTree tree, List<Extent> kept, boolean verified, ReportedPath place) {
    tree.claimNodes();
    CrossLinks links = new CrossLinks(survey, inode, verified, place);
    kept.forEach(links::claim);
    if (links.exist()) {
      survey.report(Problem.CROSS_LINK, place);
    }
    if (links.exist() || !tree.isComplete() || !kept.equals(tree.extents())) {
      survey.defer(() -> ExtentTree.write(survey, inode, links.resolve()));
    }
    survey.ledger.enter(inode, tree.allocatedBytes(), place);
  }
}
