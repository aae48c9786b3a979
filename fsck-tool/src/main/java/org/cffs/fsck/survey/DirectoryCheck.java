package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.ints.Int2LongMap;
import it.unimi.dsi.fastutil.ints.Int2LongOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.Set;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.DirectoryBlock;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.DirectoryFields;
import org.cffs.internal.format.Inode;
import org.jspecify.annotations.Nullable;

/** Checks one directory: its blocks, its entries and the inodes that they lead to. */
final class DirectoryCheck {
  private final Pass survey;
  private final Inode directory;
  private final ReportedPath place;
  private final int blockBytes;
  private final BlockFile file;
  private final DirectoryIndex index;
  private final Int2LongMap positionsByHash = new Int2LongOpenHashMap();
  private final Set<String> collidingNames = new HashSet<>();

  /** For each embedded inode that has, or claims, more than its own entry; by that entry. */
  private final Long2ObjectMap<NameTally> homes = new Long2ObjectAVLTreeMap<>();

  private long sizeBytes;
  private long entryBytes;
  private long subdirectories;

  DirectoryCheck(Pass survey, Inode directory, ReportedPath place) {
    this.survey = survey;
    this.directory = directory;
    this.place = place;
    blockBytes = survey.geometry.blockBytes();
    file = new BlockFile(survey, directory, this::isWellFormed);
    index = new DirectoryIndex(file);
  }

  private boolean isWellFormed(Block block) {
    if (block.is(BlockKind.BUCKET)) {
      return Rules.hold(new Bucket(block)::check);
    }
    return block.index() < DirectoryBlock.MAX_DIRECTORY_BYTES / blockBytes
        && Rules.hold(records(block)::checkRecords);
  }

  private DirectoryBlock records(Block block) {
    return new DirectoryBlock(block, survey.superblock.embedsInodes());
  }

  void run() {
    boolean lostEntries =
        file.isBroken() || file.lost().keySet().longStream().anyMatch(i -> i < Bucket.FIRST_INDEX);
    if (lostEntries) {
      survey.report(Problem.DIRECTORY_BLOCK, place, file.describeDamage());
      survey.recovery.noteDamage(file);
    }
    survey.ledger.enter(directory, file.allocatedBytes(), place);
    for (long number : file.indexes()) {
      if (number < Bucket.FIRST_INDEX) {
        checkBlock(number);
      }
    }
    homes.long2ObjectEntrySet().forEach(home -> countNames(home.getLongKey(), home.getValue()));
    if (index.reconcile(sizeBytes)) {
      survey.report(Problem.DIRECTORY_INDEX, place);
    }
    reconcileTotals();
    if (file.isRemapped()) {
      survey.defer(file::settle);
    }
    survey.lostAndFound.noteDirectory(file, place);
  }

  private void checkBlock(long number) {
    Block block = file.get(number);
    for (DirectoryEntry entry : records(block).entries()) {
      if (check(entry, place.child(entry.name()))) {
        entryBytes += entry.length();
        subdirectories += entry.inode().isDirectory() ? 1 : 0;
        index.expect(entry.hash(), number);
      } else {
        remove(entry);
      }
    }
    if (block.count() == 0) {
      file.remove(number);
    } else {
      sizeBytes = (number + 1) * blockBytes;
    }
  }

  private void remove(DirectoryEntry entry) {
    records(entry.block()).remove(entry);
  }

  /** Whether the entry may stay. */
  private boolean check(DirectoryEntry entry, ReportedPath child) {
    boolean embedded = entry.isEmbedded() && entry.embeds();
    Inode inode = entry.inode();
    Runnable rules = () -> entry.check(survey.superblock);
    String objection = Rules.objection(rules);
    if (objection != null && embedded) {
      if (!mendInode(entry, child)) {
        return false;
      }
      objection = Rules.objection(rules);
    }
    if (objection != null) {
      survey.report(
          inode.number() == directory.number() ? Problem.DIRECTORY_LOOP : Problem.BAD_ENTRY,
          child,
          objection);
    } else if (isDuplicate(entry)) {
      survey.report(Problem.DUPLICATE_NAME, child);
    } else {
      return embedded ? checkEmbedded(entry, child) : checkLink(entry, child);
    }
    if (embedded) {
      survey.recovery.offer(Walk.copyOf(inode), child);
    }
    return false;
  }

  private boolean mendInode(DirectoryEntry entry, ReportedPath child) {
    Inode inode = entry.inode();
    if (inode.names() <= 0 || inode.parent() != directory.number()) {
      survey.report(Problem.LINK_COUNT, child);
      InodeFields.setOnlyName(inode, directory.number(), entry.position());
    }
    return FileCheck.makeValid(survey, inode, directory.number(), child);
  }

  /** Keeps names only where hashes collide, so that a huge directory takes little memory. */
  private boolean isDuplicate(DirectoryEntry entry) {
    long earlier = positionsByHash.put(entry.hash(), entry.position());
    if (earlier == 0) {
      return false;
    }
    DirectoryEntry other = entryAt(earlier);
    if (other != null) {
      collidingNames.add(new String(other.name(), StandardCharsets.ISO_8859_1));
    }
    return collidingNames.contains(new String(entry.name(), StandardCharsets.ISO_8859_1));
  }

  private @Nullable DirectoryEntry entryAt(long position) {
    Block block = file.find(position / blockBytes);
    return block == null ? null : records(block).entryAt((int) (position % blockBytes));
  }

  private boolean checkEmbedded(DirectoryEntry entry, ReportedPath child) {
    Inode inode = entry.inode();
    if (inode.names() != 1
        || inode.nameDirectories() != directory.number()
        || inode.nameOffsets() != entry.position()) {
      tallyOf(entry);
    }
    if (!survey.locator.disputes(inode, directory.number(), entry.position())) {
      return admit(entry, child);
    }
    survey.walk.postpone(
        () -> {
          if (!admit(entry, child)) {
            remove(entry);
          }
        });
    return true;
  }

  private boolean admit(DirectoryEntry entry, ReportedPath child) {
    Inode inode = entry.inode();
    if (survey.locator.isSeen(inode.number())) {
      survey.report(inode.isDirectory() ? Problem.DIRECTORY_LOOP : Problem.DUPLICATE_INODE, child);
      return false;
    }
    return survey.walk.admit(inode, directory.number(), entry.position(), child);
  }

  private NameTally tallyOf(DirectoryEntry home) {
    NameTally tally = homes.get(home.position());
    if (tally == null) {
      tally = new NameTally();
      tally.add(home);
      homes.put(home.position(), tally);
    }
    return tally;
  }

  private boolean checkLink(DirectoryEntry link, ReportedPath child) {
    long number = link.inode().number();
    Inode target = survey.external.find(number);
    NameTally tally = survey.external.tally(number);
    if (target == null || (tally == null && survey.locator.isSeen(number))) {
      DirectoryEntry home = entryAt(link.embeddedAt());
      boolean found = home != null && home.isEmbedded() && leadsTo(link, home.inode());
      tally = home != null && found ? tallyOf(home) : null;
    } else if (!leadsTo(link, target)) {
      tally = null;
    } else if (tally == null) {
      tally = survey.external.admit(target, child);
    }
    if (tally == null || tally.isFull()) {
      if (!survey.lostAndFound.holds(number)) {
        survey.report(Problem.DANGLING_NAME, child);
      }
      return false;
    }
    if (link.inode().isDirectory() && tally.count() > 0) {
      survey.report(Problem.DIRECTORY_LOOP, child);
      return false;
    }
    tally.add(link);
    return true;
  }

  private static boolean leadsTo(DirectoryEntry link, Inode inode) {
    Inode named = link.inode();
    return named.number() == inode.number()
        && named.generation() == inode.generation()
        && (named.mode() & ~Inode.PERMISSION_BITS) == (inode.mode() & ~Inode.PERMISSION_BITS);
  }

  private void countNames(long position, NameTally tally) {
    DirectoryEntry home = entryAt(position);
    if (home != null) {
      tally.reconcile(survey, home.inode(), place.child(home.name()));
    }
  }

  private void reconcileTotals() {
    DirectoryFields fields = directory.directory();
    if (directory.size() != sizeBytes
        || fields.entryBytes() != entryBytes
        || fields.subdirectories() != subdirectories
        || (file.isRemapped() && !file.isDamaged() && !index.wasRebuilt())) {
      survey.report(Problem.DIRECTORY_TOTALS, place);
      directory.setSize(sizeBytes);
      fields.addEntryBytes(entryBytes - fields.entryBytes());
      fields.addSubdirectories(subdirectories - fields.subdirectories());
    }
  }
}
