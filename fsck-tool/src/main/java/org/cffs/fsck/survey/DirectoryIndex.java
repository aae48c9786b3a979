package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.DirectoryBlock;
import org.cffs.internal.format.DirectoryFields;

/** Compares a directory's buckets with its names, and rebuilds them all if they differ. */
final class DirectoryIndex {

  private final BlockFile file;
  private final DirectoryFields fields;
  private final LongList pairs = new LongArrayList();
  private boolean rebuilt;

  DirectoryIndex(BlockFile file) {
    this.file = file;
    fields = file.inode.directory();
  }

  private static long pair(int hash, long entryBlock) {
    return entryBlock << Integer.SIZE | Integer.toUnsignedLong(hash);
  }

  private static boolean isBucket(long index) {
    return index >= Bucket.FIRST_INDEX;
  }

  void expect(int hash, long entryBlock) {
    pairs.add(pair(hash, entryBlock));
  }

  /** True if the index was wrong. */
  boolean reconcile(long sizeBytes) {
    long[] buckets = Arrays.stream(file.indexes()).filter(DirectoryIndex::isBucket).toArray();
    boolean lostBuckets = file.lost().keySet().longStream().anyMatch(DirectoryIndex::isBucket);
    boolean mayLackIndex = buckets.length == 0 && sizeBytes <= DirectoryBlock.UNINDEXED_BYTES;
    if (!lostBuckets && (fields.indexDepth() < 0 ? mayLackIndex : isRight(buckets))) {
      return false;
    }
    Map<Long, Block> blocks = new TreeMap<>();
    int depth = build(pairs, 0, blocks);
    if (depth > Bucket.MAX_DEPTH) {
      throw new UnrepairableException("too many names in one directory have the same hash");
    }
    file.replace(DirectoryIndex::isBucket, blocks);
    fields.setIndexDepth(blocks.isEmpty() ? -1 : depth);
    rebuilt = true;
    return true;
  }

  boolean wasRebuilt() {
    return rebuilt;
  }

  private boolean isRight(long[] buckets) {
    LongList stored = new LongArrayList(pairs.size());
    for (long index : buckets) {
      Bucket bucket = new Bucket(file.get(index));
      if (bucket.depth() > fields.indexDepth()) {
        return false;
      }
      for (int depth = 0; depth < bucket.depth(); depth++) {
        if (Arrays.binarySearch(buckets, Bucket.index(depth, bucket.hash(0))) >= 0) {
          return false;
        }
      }
      for (int position = 0; position < bucket.block().count(); position++) {
        stored.add(pair(bucket.hash(position), bucket.entryBlock(position)));
      }
    }
    stored.unstableSort(null);
    pairs.unstableSort(null);
    return !pairs.isEmpty() && stored.equals(pairs);
  }

  /** Fills buckets with pairs whose hashes share their low bits, and returns the greatest depth. */
  private int build(LongList share, int depth, Map<Long, Block> blocks) {
    if (share.isEmpty() || depth > Bucket.MAX_DEPTH) {
      return depth;
    }
    long index = Bucket.index(depth, (int) share.getLong(0));
    Bucket bucket = new Bucket(file.blank(index));
    if (share.size() <= bucket.capacity()) {
      share.forEach(pair -> bucket.add((int) pair, pair >>> Integer.SIZE));
      blocks.put(index, bucket.block());
      return depth;
    }
    LongList even = new LongArrayList();
    LongList odd = new LongArrayList();
    share.forEach(pair -> ((pair >>> depth & 1) == 0 ? even : odd).add(pair));
    return Math.max(build(even, depth + 1, blocks), build(odd, depth + 1, blocks));
  }
}
