package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongMaps;
import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.Objects;
import org.cffs.api.FileSystem;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.ExtentNode;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.LocatorEntry;
import org.cffs.internal.format.Tables;
import org.jspecify.annotations.Nullable;

/**
 * Finds the inodes that the walk from the root did not reach. Directories come first, each after
 * its parent, so that only the top of a detached tree goes to lost+found and all below keeps its
 * names.
 */
final class Recovery {
  private record Stray(Inode inode, ReportedPath place, Problem problem) {}

  private final Pass survey;
  private final Long2ObjectMap<Stray> offered = new Long2ObjectOpenHashMap<>();
  private final Long2ObjectMap<Long2LongMap> damage = new Long2ObjectOpenHashMap<>();
  private final LongArrayList candidates = new LongArrayList();
  private final LongSet climbed = new LongOpenHashSet();

  Recovery(Pass survey) {
    this.survey = survey;
    if (survey.external.table.isDamaged()) {
      noteDamage(survey.external.table);
    }
  }

  /** Notes a directory or table that has lost inodes. */
  void noteDamage(BlockFile file) {
    damage.put(file.inode.number(), file.lost());
    if (survey.locator.isDamaged()) {
      survey.scavenger.wanted();
    }
  }

  /** Takes a valid inode whose entry had to go. */
  void offer(Inode inode, ReportedPath place) {
    if (Walk.isFileNumber(inode.number())) {
      offered.putIfAbsent(inode.number(), new Stray(inode, place, Problem.DISCONNECTED));
      candidates.add(inode.number());
    }
  }

  void run() {
    candidates.addAll(survey.locator.unseen());
    survey.external.numbers().longStream().filter(this::isMissing).forEach(candidates::add);
    candidates.addAll(survey.scavenger.directories().keySet());
    for (int next = 0; next < candidates.size(); next++) {
      recoverAncestorsFirst(candidates.getLong(next));
    }
    for (int next = 0; next < candidates.size(); next++) {
      recover(candidates.getLong(next), false);
    }
  }

  private boolean isMissing(long number) {
    return Walk.isFileNumber(number) && !survey.locator.isSeen(number);
  }

  private void recoverAncestorsFirst(long number) {
    LongArrayList line = new LongArrayList();
    for (long at = number; isMissing(at) && climbed.add(at); at = parentOf(at)) {
      line.push(at);
    }
    while (!line.isEmpty()) {
      recover(line.popLong(), true);
    }
  }

  private long parentOf(long number) {
    Inode external = survey.external.find(number);
    LocatorEntry entry = survey.locator.find(number);
    if (external != null) {
      return external.parent();
    }
    return entry != null ? entry.container() : survey.scavenger.parentOf(number);
  }

  private void recover(long number, boolean onlyDirectories) {
    if (!isMissing(number)) {
      return;
    }
    Inode external = survey.external.find(number);
    if (external != null && onlyDirectories && !external.isDirectory()) {
      return;
    }
    Stray stray = external != null ? takeExternal(external) : null;
    if (stray == null && isMissing(number)) {
      stray = offered.containsKey(number) ? offered.get(number) : fromRemains(number);
    }
    if (stray != null && (stray.inode.isDirectory() || !onlyDirectories)) {
      survey.report(
          stray.problem, stray.place, "new name " + LostAndFound.label(number, stray.place));
      survey.walk.admitStray(stray.inode, stray.place);
    }
  }

  /** Null for an orphan, which stays where it is, and for an inode that is of no use. */
  private @Nullable Stray takeExternal(Inode inode) {
    long number = inode.number();
    if (inode.names() == 0 && !(inode.isDirectory() && inode.size() > 0)) {
      survey.external.admit(inode, ReportedPath.ofInode(number));
      survey.walk.drain();
      return null;
    }
    ReportedPath place = unnamed(inode.parent(), number);
    Inode copy = Walk.copyOf(inode);
    survey.external.remove(number);
    InodeFields.setNames(copy, 1, 0, 0);
    return FileCheck.makeValid(survey, copy, FileSystem.ROOT, place)
        ? new Stray(copy, place, Problem.DISCONNECTED)
        : null;
  }

  private ReportedPath unnamed(long parent, long number) {
    return Walk.isFileNumber(parent) || parent == FileSystem.ROOT
        ? survey.walk.placeOf(parent).unnamedChild(number)
        : ReportedPath.ofInode(number);
  }

  /** What the damaged block, the locator or the scavenger still has of an inode. */
  private @Nullable Stray fromRemains(long number) {
    LocatorEntry entry = survey.locator.find(number);
    if (entry == null) {
      return fromScavenger(number);
    }
    if (!Rules.hold(() -> entry.check(survey.geometry))) {
      return null;
    }
    ReportedPath place = placeOf(number, entry);
    Inode remains = remainsOf(number, entry);
    if (remains != null) {
      return new Stray(remains, place, Problem.RESCUED);
    }
    if (!isLiveDirectory(number, entry)) {
      return null;
    }
    Inode directory = survey.newDirectory(number, entry.generation());
    copyRoot(entry.root(), directory.root());
    return new Stray(directory, place, Problem.DISCONNECTED);
  }

  private @Nullable Stray fromScavenger(long number) {
    if (!survey.scavenger.directories().containsKey(number)
        || !survey.locator.hasLostPageOf(number)) {
      return null;
    }
    Inode directory = survey.newDirectory(number, survey.scavenger.directories().get(number));
    directory.addAllocated(survey.geometry.blockBytes());
    return new Stray(directory, ReportedPath.ofInode(number), Problem.DISCONNECTED);
  }

  /** A stale entry of a deleted directory points to space that is free or has another owner. */
  private boolean isLiveDirectory(long number, LocatorEntry entry) {
    if (entry.root().count() == 0) {
      return false;
    }
    long address = entry.root().get(0).address();
    Block block = survey.draft.peek(address);
    boolean itsOwn = block.owner() == number && block.generation() == entry.generation();
    return (itsOwn || damage.containsKey(entry.container()))
        && !survey.freeMaps.isKnownFree(address);
  }

  private static void copyRoot(ExtentNode from, ExtentNode to) {
    to.block().putBytes(to.offset(), from.block().bytes(), from.offset(), from.bytes());
  }

  private @Nullable Block damagedBlockOf(long number, LocatorEntry entry) {
    long index =
        entry.container() == Tables.EXTERNAL
            ? Tables.externalBlock(survey.geometry, number)
            : entry.position() / survey.geometry.blockBytes();
    Long2LongMap lost = damage.getOrDefault(entry.container(), Long2LongMaps.EMPTY_MAP);
    return lost.containsKey(index) ? survey.draft.peek(lost.get(index)) : null;
  }

  /** Where the locator says that the inode's entry is in a damaged block, if that is possible. */
  private @Nullable DirectoryEntry damagedEntryOf(long number, LocatorEntry entry) {
    Block block = entry.container() == Tables.EXTERNAL ? null : damagedBlockOf(number, entry);
    int offset = (int) (entry.position() % survey.geometry.blockBytes());
    DirectoryEntry found = block == null ? null : new DirectoryEntry(block, offset, true);
    return found != null && found.inode().offset() + Inode.BYTES < found.block().size()
        ? found
        : null;
  }

  /** A name in a damaged block is vouched for by its hash. */
  private ReportedPath placeOf(long number, LocatorEntry entry) {
    DirectoryEntry found = damagedEntryOf(number, entry);
    if (found != null && survey.superblock.hash(found.name()) == found.hash()) {
      return survey.walk.placeOf(entry.container()).child(found.name());
    }
    return unnamed(entry.container(), number);
  }

  /** A copy of the inode from its damaged block, if it is whole as far as can be told. */
  private @Nullable Inode remainsOf(long number, LocatorEntry entry) {
    Block block = entry.container() == Tables.EXTERNAL ? damagedBlockOf(number, entry) : null;
    DirectoryEntry found = damagedEntryOf(number, entry);
    if (block == null && found == null) {
      return null;
    }
    Inode inode =
        Walk.copyOf(
            block != null
                ? Tables.externalSlot(block, number)
                : Objects.requireNonNull(found).inode());
    if (inode.isDirectory()) {
      copyRoot(entry.root(), inode.root());
    }
    boolean whole =
        inode.number() == number
            && inode.generation() == entry.generation()
            && inode.names() > 0
            && (inode.isDirectory() || entry.root().count() == 0)
            && Rules.hold(() -> inode.check(survey.superblock))
            && (inode.isDirectory() || survey.walk.files.isPlausible(inode));
    return whole ? inode : null;
  }

  /** Reports a number that the locator has in use, and of whose inode nothing was found. */
  void reportUnrecovered(long number) {
    LocatorEntry entry = Objects.requireNonNull(survey.locator.find(number));
    long container = entry.container();
    boolean lostWithDirectory =
        container != Tables.EXTERNAL
            && (damage.containsKey(container)
                || (!damage.isEmpty() && !survey.walk.hasReached(container)));
    if (lostWithDirectory) {
      survey.report(Problem.FILE_LOST, placeOf(number, entry));
    } else {
      survey.report(Problem.LOCATOR, ReportedPath.ofInode(number));
    }
  }
}
