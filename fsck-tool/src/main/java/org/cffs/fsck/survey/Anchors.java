package org.cffs.fsck.survey;

import java.util.List;
import java.util.function.Predicate;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Storage;
import org.cffs.api.Timestamp;
import org.cffs.fsck.disk.Overlay;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.jspecify.annotations.Nullable;

/** The anchor to go by: a copy of the newer intact one, or else a new one. */
final class Anchors {

  final Anchor anchor;

  private final Pass survey;
  private final boolean lost;

  Anchors(Pass survey) {
    this.survey = survey;
    Block stored = choose();
    lost = stored == null;
    anchor =
        new Anchor(
            stored == null
                ? Block.blank(survey.geometry.blockBytes(), Anchor.ID)
                : new Block(stored.bytes().clone()));
    if (lost || anchor.graceSeconds() < 0) {
      survey.findings.add(lost ? Problem.ANCHOR_LOST : Problem.TOTALS, "in the anchor");
      anchor.setGraceSeconds(Anchor.DEFAULT_GRACE_SECONDS);
    }
    for (long number = FileSystem.ROOT; number <= Tables.LAST; number++) {
      checkInode(number);
    }
  }

  private @Nullable Block choose() {
    List<Long> addresses = survey.geometry.anchorAddresses();
    Block first = survey.readAnywhere(addresses.get(0), Anchor.ID);
    Block mirror = survey.readAnywhere(addresses.get(1), Anchor.ID);
    boolean useMirror = first == null || (mirror != null && isBetter(mirror, first));
    boolean differ =
        (first == null || mirror == null)
            ? (first != null || mirror != null)
            : !Overlay.haveSameContent(first, mirror);
    if (differ) {
      survey.findings.add(Problem.ANCHOR_COPY, "at byte " + addresses.get(useMirror ? 0 : 1));
    }
    return useMirror ? mirror : first;
  }

  private boolean isBetter(Block one, Block other) {
    return one.commit() == other.commit()
        ? isWellFormed(one) && !isWellFormed(other)
        : one.commit() > other.commit();
  }

  private boolean isWellFormed(Block block) {
    return Rules.hold(() -> new Anchor(block).check(survey.superblock));
  }

  private void checkInode(long number) {
    Inode inode = anchor.inode(number);
    FileType type = number == FileSystem.ROOT ? FileType.DIRECTORY : FileType.REGULAR;
    ReportedPath place =
        number == FileSystem.ROOT ? ReportedPath.ROOT : ReportedPath.ofInode(number);
    boolean identified =
        inode.number() == number
            && inode.generation() == 0
            && FileType.of(inode.mode()) == type
            && inode.storage() == Storage.LARGE;
    if (!identified || !FileCheck.makeValid(survey, inode, FileSystem.ROOT, place)) {
      if (!lost) {
        survey.report(Problem.INODE_FIELDS, place, "it is made anew");
      }
      recreate(inode, number, type);
    }
    boolean plain =
        type == FileType.DIRECTORY
            || (inode.size() == 0 && inode.attributes() == 0 && !inode.isTruncating());
    if (!plain) {
      survey.report(Problem.INODE_FIELDS, place, "a table has a size, attributes or flags");
      inode.setSize(0);
      inode.setAttributes(0);
      inode.setTruncating(false);
    }
    if (inode.names() != 1
        || inode.parent() != FileSystem.ROOT
        || (inode.nameDirectories() | inode.nameOffsets()) != 0) {
      survey.report(Problem.LINK_COUNT, place);
      InodeFields.setNames(inode, 1, 0, 0);
      inode.setParent(FileSystem.ROOT);
    }
  }

  /** It claims to have had a block, so that its blocks are searched for. */
  private void recreate(Inode inode, long number, FileType type) {
    inode.erase();
    int permissions = type == FileType.DIRECTORY ? 0755 : 0;
    inode.initialise(number, 0, type.bits() | permissions, new Timestamp(0, 0));
    inode.setStorage(Storage.LARGE);
    inode.countName(0, 0, 1);
    inode.setParent(FileSystem.ROOT);
    inode.addAllocated(survey.geometry.blockBytes());
  }

  boolean isLost() {
    return lost;
  }

  /** Loads a table, reporting any damage as this problem. */
  BlockFile table(long number, long lastIndex, Problem problem) {
    Predicate<Block> inRange = block -> block.index() <= lastIndex;
    BlockFile table = new BlockFile(survey, anchor.inode(number), inRange);
    if (table.isRemapped()) {
      survey.findings.add(problem, table.isDamaged() ? table.describeDamage() : "in its extents");
    }
    FileCheck.checkAllocated(
        survey, table.inode, table.allocatedBytes(), ReportedPath.ofInode(number));
    return table;
  }

  void store() {
    for (long address : survey.geometry.anchorAddresses()) {
      Block stored = survey.draft.read(address, Anchor.ID);
      if (stored == null || !Overlay.haveSameContent(stored, anchor.block())) {
        survey.draft.put(address, anchor.block());
      }
    }
  }
}
