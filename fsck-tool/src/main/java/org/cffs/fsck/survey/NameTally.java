package org.cffs.fsck.survey;

import org.cffs.api.FileSystem;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;

/** The names that have been found for one inode. */
final class NameTally {
  private int count;
  private long directories;
  private long positions;
  private long lastBlockAddress;

  void add(DirectoryEntry entry) {
    count++;
    directories ^= entry.directory();
    positions ^= entry.position();
    lastBlockAddress = entry.block().address();
  }

  int count() {
    return count;
  }

  boolean isFull() {
    return count == FileSystem.MAX_LINKS;
  }

  DirectoryEntry onlyEntry(Pass survey) {
    return new DirectoryEntry(
        survey.draft.reread(lastBlockAddress),
        (int) (positions % survey.geometry.blockBytes()),
        survey.superblock.embedsInodes());
  }

  /** Makes the inode agree. */
  void reconcile(Pass survey, Inode inode, ReportedPath place) {
    if (inode.names() != count
        || inode.nameDirectories() != directories
        || inode.nameOffsets() != positions
        || (count == 1 && inode.parent() != directories)) {
      survey.report(Problem.LINK_COUNT, place, count + " found, " + inode.names() + " recorded");
      InodeFields.setNames(inode, count, directories, positions);
      if (count == 1) {
        inode.setParent(directories);
      }
    }
  }
}
