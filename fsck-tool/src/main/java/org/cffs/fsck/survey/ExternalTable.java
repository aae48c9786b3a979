package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.util.Objects;
import org.cffs.api.FileSystem;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.jspecify.annotations.Nullable;

/** The external inode table, and the names that lead to each of its inodes. */
final class ExternalTable {
  final BlockFile table;

  private final Pass survey;
  private final int perBlock;
  private final LongList numbers = new LongArrayList();
  private final Long2ObjectMap<NameTally> tallies = new Long2ObjectOpenHashMap<>();
  private final LongList singles = new LongArrayList();

  ExternalTable(Pass survey) {
    this.survey = survey;
    perBlock = Tables.perBlock(survey.geometry.blockBytes(), Inode.BYTES);
    table =
        survey.anchors.table(Tables.EXTERNAL, Tables.MAX_INODE / perBlock, Problem.EXTERNAL_TABLE);
    for (long index : table.indexes()) {
      load(index);
    }
  }

  private void load(long index) {
    Block block = table.get(index);
    int count = 0;
    for (long number = index * perBlock; number < (index + 1) * perBlock; number++) {
      Inode inode = Tables.externalSlot(block, number);
      if (inode.number() == number && Walk.isFileNumber(number)) {
        numbers.add(number);
        count++;
      } else if (!block.isZero(inode.offset(), Inode.BYTES)) {
        survey.findings.add(Problem.EXTERNAL_TABLE, "the slot of inode " + number);
        inode.erase();
      }
    }
    if (table.recount(index, count)) {
      survey.findings.add(Problem.EXTERNAL_TABLE, "the count of block " + index);
    }
  }

  /** The numbers that were in use when it was loaded. */
  LongList numbers() {
    return numbers;
  }

  @Nullable Inode find(long number) {
    Block block = table.find(number / perBlock);
    Inode inode = block == null ? null : Tables.externalSlot(block, number);
    return inode == null || inode.number() == 0 ? null : inode;
  }

  /** The names so far of an inode that the survey has accepted from this table. */
  @Nullable NameTally tally(long number) {
    return tallies.get(number);
  }

  /** Checks an inode that the survey meets for the first time. Null if it had to go. */
  @Nullable NameTally admit(Inode inode, ReportedPath place) {
    long number = inode.number();
    if (!FileCheck.makeValid(survey, inode, FileSystem.ROOT, place)
        || !survey.walk.admit(inode, Tables.EXTERNAL, 0, place)) {
      remove(number);
      return null;
    }
    NameTally tally = new NameTally();
    tallies.put(number, tally);
    return tally;
  }

  void remove(long number) {
    Block block = table.get(number / perBlock);
    Tables.externalSlot(block, number).erase();
    table.recount(number / perBlock, block.count() - 1);
  }

  /** Adds a copy of an inode, and returns the block that holds it. */
  Block add(Inode inode) {
    Block block = table.get(inode.number() / perBlock);
    Tables.externalSlot(block, inode.number()).copyFrom(inode);
    block.addCount(1);
    return block;
  }

  void reconcile() {
    for (long number : numbers) {
      Inode inode = find(number);
      NameTally tally = tallies.get(number);
      if (inode != null && tally == null) {
        survey.report(Problem.DUPLICATE_INODE, ReportedPath.ofInode(number));
        remove(number);
      } else if (inode != null) {
        tally.reconcile(survey, inode, ReportedPath.ofInode(number));
        survey.ledger.noteIfOrphan(inode);
        if (tally.count() == 1 && survey.superblock.embedsInodes()) {
          survey.report(Problem.NOT_EMBEDDED, ReportedPath.ofInode(number));
          singles.add(number);
        }
      }
    }
  }

  /** Moves each inode that has one name into its entry. Its other corrections must be done. */
  void embedSingles() {
    for (long number : singles) {
      DirectoryEntry entry = tallies.get(number).onlyEntry(survey);
      entry.embed(Objects.requireNonNull(find(number)));
      survey.draft.writeEarly(entry.block().address());
      remove(number);
    }
  }

  void settle() {
    table.settle();
  }
}
