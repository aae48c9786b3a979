package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.TreeMap;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.ExtentNode;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.LocatorEntry;
import org.cffs.internal.format.Tables;
import org.jspecify.annotations.Nullable;

/** The locator table, in memory, with a bit for each inode that the survey has met. */
final class LocatorCheck {
  private record Page(Block block, BitSet seen, boolean stored) {}

  private final Pass survey;
  private final Geometry geometry;
  private final int perPage;
  private final BlockFile table;
  private final Long2ObjectMap<Page> pages = new Long2ObjectOpenHashMap<>();
  private final ExtentNode noRoot = Inode.detached().root();

  LocatorCheck(Pass survey) {
    this.survey = survey;
    geometry = survey.geometry;
    perPage = Tables.perBlock(geometry.blockBytes(), LocatorEntry.BYTES);
    long lastIndex = Tables.locatorBlock(geometry, Tables.MAX_INODE / perPage);
    table = survey.anchors.table(Tables.LOCATOR, lastIndex, Problem.LOCATOR);
    for (long index : table.indexes()) {
      if (!Tables.isLocatorMap(geometry, index)) {
        long page = index - 1 - index / (geometry.bitsPerBlock() + 1);
        pages.put(page, new Page(table.get(index), new BitSet(perPage), true));
      }
    }
  }

  private Page page(long number) {
    Page page = pages.get(number / perPage);
    if (page == null) {
      Block block = table.get(Tables.locatorBlock(geometry, number / perPage));
      page = new Page(block, new BitSet(perPage), false);
      pages.put(number / perPage, page);
    }
    return page;
  }

  boolean isDamaged() {
    return table.isDamaged();
  }

  /** Whether damage has taken the page that would say if this number is in use. */
  boolean hasLostPageOf(long number) {
    Page page = pages.get(number / perPage);
    long index = Tables.locatorBlock(geometry, number / perPage);
    return (page == null || !page.stored) && (table.isBroken() || table.lost().containsKey(index));
  }

  /** The entry, if it says that the number is in use. */
  @Nullable LocatorEntry find(long number) {
    Page page = pages.get(number / perPage);
    LocatorEntry entry = page == null ? null : LocatorEntry.of(page.block, number);
    return entry == null || entry.container() == 0 ? null : entry;
  }

  boolean isSeen(long number) {
    Page page = pages.get(number / perPage);
    return page != null && page.seen.get((int) (number % perPage));
  }

  void markSeen(long number) {
    page(number).seen.set((int) (number % perPage));
  }

  /** Whether the table puts an inode of this number somewhere else. */
  boolean disputes(Inode inode, long container, long position) {
    LocatorEntry entry = find(inode.number());
    return entry != null && !agrees(entry, inode, container, position);
  }

  private static boolean agrees(LocatorEntry entry, Inode inode, long container, long position) {
    return entry.container() == container
        && entry.position() == position
        && entry.generation() == inode.generation();
  }

  void locate(Inode inode, long container, long position, ReportedPath place) {
    LocatorEntry entry = LocatorEntry.of(page(inode.number()).block, inode.number());
    ExtentNode root = inode.isDirectory() ? inode.root() : noRoot;
    if (!agrees(entry, inode, container, position) || !isCopy(entry.root(), root)) {
      if (!hasLostPageOf(inode.number())) {
        survey.report(Problem.LOCATOR, place);
      }
      entry.block().addCount(entry.container() == 0 ? 1 : 0);
      entry.set(container, position, inode.generation());
      entry.setRoot(root);
    }
  }

  private static boolean isCopy(ExtentNode copy, ExtentNode root) {
    return Arrays.equals(
        copy.block().bytes(),
        copy.offset(),
        copy.offset() + copy.bytes(),
        root.block().bytes(),
        root.offset(),
        root.offset() + copy.bytes());
  }

  /** The numbers that it has in use, but that the survey has not met, in order. */
  LongList unseen() {
    LongList numbers = new LongArrayList();
    for (var page : pages.long2ObjectEntrySet()) {
      BitSet seen = page.getValue().seen;
      for (int slot = seen.nextClearBit(0); slot < perPage; slot = seen.nextClearBit(slot + 1)) {
        if (LocatorEntry.of(page.getValue().block, slot).container() != 0) {
          numbers.add(page.getLongKey() * perPage + slot);
        }
      }
    }
    numbers.sort(null);
    return numbers;
  }

  /** Frees the numbers that no inode has, and rebuilds the counts and the maps of full pages. */
  void reconcile() {
    for (long number : unseen()) {
      survey.recovery.reportUnrecovered(number);
      LocatorEntry.of(page(number).block, number).erase();
      page(number).block.addCount(-1);
    }
    Map<Long, Block> maps = new TreeMap<>();
    for (var page : pages.long2ObjectEntrySet()) {
      long number = page.getLongKey();
      int count = recount(page.getValue());
      if (table.recount(Tables.locatorBlock(geometry, number), count) && page.getValue().stored) {
        survey.findings.add(Problem.LOCATOR, "the count of page " + number);
      }
      if (count == Tables.pageCapacity(geometry, number)) {
        int bit = (int) (number % geometry.bitsPerBlock());
        new Bitmap(maps.computeIfAbsent(Tables.locatorMapBlock(geometry, number), table::blank))
            .set(bit, bit + 1, true);
      }
    }
    if (table.replace(index -> Tables.isLocatorMap(geometry, index), maps)) {
      survey.findings.add(Problem.LOCATOR, "its map of full pages");
    }
  }

  private int recount(Page page) {
    int count = 0;
    for (int slot = 0; slot < perPage; slot++) {
      LocatorEntry entry = LocatorEntry.of(page.block, slot);
      if (entry.container() != 0) {
        count++;
      } else if (!isCopy(entry.root(), noRoot)) {
        survey.findings.add(Problem.LOCATOR, "a free entry has extents");
        entry.erase();
      }
    }
    return count;
  }

  /** A number that no inode has. */
  long freeNumber() {
    long number = Tables.FIRST_INODE;
    while (isSeen(number)) {
      number++;
    }
    return number;
  }

  void settle() {
    table.settle();
  }
}
