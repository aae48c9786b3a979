package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2LongAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2LongSortedMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.cffs.fsck.disk.Overlay;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Inode;
import org.jspecify.annotations.Nullable;

/**
 * A directory or a table: a sparse file of metadata blocks. Loading it keeps the intact blocks and
 * claims their space. Blocks can then come and go, and {@link #settle} makes the inode agree.
 */
final class BlockFile {
  final Inode inode;

  private final Pass survey;
  private final Long2LongSortedMap addresses = new Long2LongAVLTreeMap();
  private final Map<Long, Block> added = new TreeMap<>();
  private final Long2LongMap lost = new Long2LongOpenHashMap(0);
  private final long allocatedBytes;
  private final boolean broken;
  private boolean remapped;

  /** Blocks are taken only if they pass the test, which sees intact headers. */
  BlockFile(Pass survey, Inode inode, Predicate<Block> wellFormed) {
    this.survey = survey;
    this.inode = inode;
    int blockBytes = survey.geometry.blockBytes();
    ExtentTree tree = new ExtentTree(survey, inode);
    tree.claimNodes();
    allocatedBytes = tree.allocatedBytes();
    for (Extent extent : tree.extents()) {
      remapped |= extent.unwritten();
      for (long at = extent.logical(); at < extent.end(); at += blockBytes) {
        load(at / blockBytes, extent.addressOf(at), wellFormed);
      }
    }
    boolean hadBlocks = inode.allocatedBytes() > (inode.attributes() == 0 ? 0 : blockBytes);
    broken = !tree.isComplete() || (allocatedBytes == 0 && hadBlocks);
    if (broken) {
      survey.scavenger.wanted();
      for (var found : survey.scavenger.blocksOf(inode.number(), inode.generation())) {
        if (!addresses.containsKey(found.getLongKey())) {
          load(found.getLongKey(), found.getLongValue(), wellFormed);
        }
      }
    }
    remapped |= broken || !lost.isEmpty();
  }

  private void load(long index, long address, Predicate<Block> wellFormed) {
    Block block = survey.read(address, id(index));
    if (block != null && wellFormed.test(block)) {
      addresses.put(index, address);
      survey.space.claimMetadata(address);
    } else {
      lost.put(index, address);
      survey.countDamagedBlock(address);
    }
  }

  private BlockId id(long index) {
    return BlockId.inFile(survey.geometry, inode.number(), inode.generation(), index);
  }

  /** What the inode's tree accounted for when it was loaded. */
  long allocatedBytes() {
    return allocatedBytes;
  }

  /** Whether part of the extent tree is gone, and with it the knowledge of which blocks it had. */
  boolean isBroken() {
    return broken;
  }

  /** The addresses of the damaged blocks, by index. */
  Long2LongMap lost() {
    return lost;
  }

  boolean isDamaged() {
    return broken || !lost.isEmpty();
  }

  String describeDamage() {
    if (broken) {
      return "its map of blocks is damaged";
    }
    long first = lost.values().longStream().min().orElseThrow();
    return "the block at byte "
        + first
        + (lost.size() > 1 ? " and " + (lost.size() - 1) + " more" : "");
  }

  /** Whether the inode's extents no longer describe it. */
  boolean isRemapped() {
    return remapped;
  }

  long[] indexes() {
    long[] stored = addresses.keySet().toLongArray();
    if (added.isEmpty()) {
      return stored;
    }
    return LongStream.concat(Arrays.stream(stored), added.keySet().stream().mapToLong(i -> i))
        .sorted()
        .toArray();
  }

  @Nullable Block find(long index) {
    return addresses.containsKey(index)
        ? survey.draft.reread(addresses.get(index))
        : added.get(index);
  }

  /** The block, which is added blank if it is a hole. */
  Block get(long index) {
    Block block = find(index);
    if (block == null) {
      block = blank(index);
      added.put(index, block);
      remapped = true;
      survey.countAddedBlock();
    }
    return block;
  }

  Block blank(long index) {
    return Block.blank(survey.geometry.blockBytes(), id(index));
  }

  void remove(long index) {
    addresses.remove(index);
    added.remove(index);
    remapped = true;
  }

  /** Gives a block its right count, making it a hole if that is 0. False if it was right. */
  boolean recount(long index, int count) {
    Block block = get(index);
    boolean wrong = count == 0 || block.count() != count;
    if (count == 0) {
      remove(index);
    } else if (wrong) {
      block.addCount(count - block.count());
    }
    return wrong;
  }

  /** Makes these the only blocks among the chosen indexes. False if they already were. */
  boolean replace(LongPredicate chosen, Map<Long, Block> blocks) {
    boolean changed = false;
    for (long index : indexes()) {
      if (chosen.test(index) && !blocks.containsKey(index)) {
        remove(index);
        changed = true;
      }
    }
    for (Map.Entry<Long, Block> wanted : blocks.entrySet()) {
      Block block = get(wanted.getKey());
      Block content = wanted.getValue();
      if (!Overlay.haveSameContent(block, content)) {
        int from = Block.HEADER_BYTES;
        block.putBytes(from, content.bytes(), from, block.size() - from);
        block.addCount(content.count() - block.count());
        changed = true;
      }
    }
    return changed;
  }

  /** Stores the added blocks, after which views of them are stale, and rewrites the tree. */
  void settle() {
    if (!remapped) {
      return;
    }
    added.forEach((index, block) -> addresses.put(index.longValue(), survey.store(block)));
    added.clear();
    int blockBytes = survey.geometry.blockBytes();
    List<Extent> extents = new ArrayList<>();
    for (Long2LongMap.Entry block : addresses.long2LongEntrySet()) {
      extents.add(
          new Extent(block.getLongKey() * blockBytes, block.getLongValue(), blockBytes, false));
    }
    ExtentTree.write(survey, inode, extents);
    if (extents.isEmpty()) {
      inode.addAllocated(-inode.allocatedBytes());
    }
    remapped = false;
  }
}
