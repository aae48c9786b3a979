package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2IntAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2IntMap;
import it.unimi.dsi.fastutil.longs.Long2LongAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.cffs.api.FileSystem;
import org.cffs.api.Layout.Range;
import org.cffs.fsck.survey.Runs.Run;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.DirectoryBlock;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Tables;

/**
 * Finds blocks of directories and tables to which every pointer is lost. It looks only where an
 * intact free map says that something lies and nothing has claimed the space, so it never sees a
 * freed block. A block inside a stored image fails for its seed or its address.
 */
final class Scavenger {
  /**
   * After this much reading with no further find, the tree is walked again. The directories that
   * were found then claim their files' space, which the search need not read.
   */
  private static final long PATIENCE_BYTES = 64L << 20;

  private record Owner(long number, int generation) {}

  private final Map<Owner, Long2LongMap> blocks = new HashMap<>();
  private final Long2IntMap directories = new Long2IntAVLTreeMap();
  private final Long2LongMap parents = new Long2LongOpenHashMap(0);
  private final Runs searched = new Runs();
  private boolean wanted;
  private long finds;

  /** Notes that a search could help. */
  void wanted() {
    wanted = true;
  }

  /** The addresses of an inode's blocks, by index. */
  Iterable<Long2LongMap.Entry> blocksOf(long number, int generation) {
    return blocks
        .getOrDefault(new Owner(number, generation), new Long2LongAVLTreeMap())
        .long2LongEntrySet();
  }

  /** The generations of the directories whose blocks were found, by number. */
  Long2IntMap directories() {
    return directories;
  }

  /** The directory whose found block names this one, or 0. */
  long parentOf(long directory) {
    return parents.get(directory);
  }

  /**
   * Searches on, if that was wanted. True if it has found something, and should be called again
   * after another walk. Short runs come first, since long ones are mostly the content of files.
   */
  boolean search(Pass survey) {
    if (!wanted) {
      return false;
    }
    int blockBytes = survey.geometry.blockBytes();
    long findsBefore = finds;
    long fruitlessBytes = 0;
    for (Run run : unclaimed(survey)) {
      long findsBeforeRun = finds;
      for (long at = Align.up(run.start(), blockBytes); at < run.end(); at += blockBytes) {
        consider(survey, at);
      }
      searched.add(run.start(), run.end());
      fruitlessBytes = finds > findsBeforeRun ? 0 : fruitlessBytes + run.length();
      if (finds > findsBefore && fruitlessBytes > PATIENCE_BYTES) {
        break;
      }
    }
    return finds > findsBefore;
  }

  /** What is allocated, has no owner and has not been searched, the shortest run first. */
  private List<Run> unclaimed(Pass survey) {
    Geometry geometry = survey.geometry;
    Runs known = new Runs();
    known.addAll(survey.space.used);
    known.addAll(searched);
    List<Run> runs = new ArrayList<>();
    for (int group = 0; group < geometry.cylinderGroups(); group++) {
      if (survey.freeMaps.mayBeInitialised(group)) {
        for (Range fixed : geometry.fixedRanges(group)) {
          known.add(fixed.offsetBytes(), fixed.offsetBytes() + fixed.lengthBytes());
        }
        for (int zone = 0; zone < geometry.zonesPerCylinderGroup(); zone++) {
          addUnclaimed(survey, (long) group * geometry.zonesPerCylinderGroup() + zone, known, runs);
        }
      }
    }
    runs.sort(Comparator.comparingLong(Run::length));
    return runs;
  }

  private static void addUnclaimed(Pass survey, long zone, Runs known, List<Run> runs) {
    long start = survey.geometry.zoneStart(zone);
    long end = survey.geometry.zoneEnd(zone);
    int fragmentBytes = survey.geometry.fragmentBytes();
    long at = known.endOf(start);
    Bitmap map = at < end ? survey.freeMaps.storedMap(zone) : null;
    while (map != null && at < end) {
      long gapEnd = Math.min(end, known.nextStart(at));
      int limit = (int) ((gapEnd - start) / fragmentBytes);
      int from = map.next((int) ((at - start) / fragmentBytes), limit, true);
      while (from < limit) {
        int to = map.next(from, limit, false);
        runs.add(new Run(start + (long) from * fragmentBytes, start + (long) to * fragmentBytes));
        from = map.next(to, limit, true);
      }
      at = known.endOf(gapEnd);
    }
  }

  private void consider(Pass survey, long address) {
    Block block = survey.draft.peek(address);
    long number = block.owner();
    boolean isFileBlock =
        number >= FileSystem.ROOT
            && number <= Tables.MAX_INODE
            && block.index() >= 0
            && block.is(BlockId.inFile(survey.geometry, number, block.generation(), block.index()))
            && !block.is(BlockKind.BUCKET);
    if (!isFileBlock || !survey.draft.isIntact(block, address)) {
      return;
    }
    finds++;
    Long2LongMap found =
        blocks.computeIfAbsent(
            new Owner(number, block.generation()), key -> new Long2LongAVLTreeMap());
    if (!found.containsKey(block.index())
        || survey.draft.peek(found.get(block.index())).commit() < block.commit()) {
      found.put(block.index(), address);
    }
    DirectoryBlock entries = new DirectoryBlock(block, survey.superblock.embedsInodes());
    if (block.is(BlockKind.DIRECTORY) && Rules.hold(entries::checkRecords)) {
      directories.put(number, block.generation());
      for (DirectoryEntry entry : entries.entries()) {
        if (entry.inode().isDirectory()) {
          parents.put(entry.inode().number(), number);
        }
      }
    }
  }
}
