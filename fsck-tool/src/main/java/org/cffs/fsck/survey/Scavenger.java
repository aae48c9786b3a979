package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2IntAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2IntMap;
import it.unimi.dsi.fastutil.longs.Long2LongAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.util.HashMap;
import java.util.Map;
import org.cffs.api.FileSystem;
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
  private record Owner(long number, int generation) {}

  private final Map<Owner, Long2LongMap> blocks = new HashMap<>();
  private final Long2IntMap directories = new Long2IntAVLTreeMap();
  private final Long2LongMap parents = new Long2LongOpenHashMap(0);
  private boolean wanted;
  private boolean searched;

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

  /** Searches once, if that was wanted. True if it has just found something. */
  boolean search(Pass survey) {
    if (!wanted || searched) {
      return false;
    }
    searched = true;
    Geometry geometry = survey.geometry;
    for (int group = 0; group < geometry.cylinderGroups(); group++) {
      if (survey.freeMaps.mayBeInitialised(group)) {
        for (int zone = 0; zone < geometry.zonesPerGroup(); zone++) {
          searchZone(survey, (long) group * geometry.zonesPerGroup() + zone);
        }
      }
    }
    return !blocks.isEmpty();
  }

  private void searchZone(Pass survey, long zone) {
    Geometry geometry = survey.geometry;
    long start = geometry.zoneStart(zone);
    long end = geometry.zoneEnd(zone);
    Bitmap map = start < end ? survey.freeMaps.storedMap(zone) : null;
    if (map == null) {
      return;
    }
    for (long address = start; address < end; address += geometry.blockBytes()) {
      if (map.get((int) ((address - start) / geometry.fragmentBytes()))
          && survey.space.used.endOf(address) == address
          && !survey.space.isFixed(address)) {
        consider(survey, address);
      }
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
