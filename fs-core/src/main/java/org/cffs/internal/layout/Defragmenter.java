package org.cffs.internal.layout;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.DiskException;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.file.LargeFiles;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.inode.BlockFiles;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.layout.DirectoryClusters.Cluster;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.Retry;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;

/**
 * Defragments during write-back, using only what is cached. A directory that is being written has
 * its stray clusters rewritten together with the new data, and a file in pieces is rewritten whole.
 * Each write-back earns an allowance that bounds the extra bytes: as many as it writes anyway, and
 * half a group for each directory, which is about what the saved request would have cost.
 */
public final class Defragmenter {
  /** A larger directory costs too much to look through at each commit. */
  private static final long MAX_DIRECTORY_BYTES = 2 << 20;

  /** The small files that were made delayed again, and whether anything was. */
  record Gathered(LongList files, boolean any) {
    static final Gathered NOTHING = new Gathered(LongList.of(), false);
  }

  private final Geometry geometry;
  private final boolean embeds;
  private final boolean enabled;
  private final long maxAllowanceBytes;
  private final Observer observer;
  private final Transaction transaction;
  private final Allocator allocator;
  private final Extents extents;
  private final BlockFiles blockFiles;
  private final Inodes inodes;
  private final SmallFiles small;
  private final LargePlacer largePlacer;
  private long allowanceBytes;

  public Defragmenter(
      Superblock superblock,
      boolean enabled,
      long cacheBytes,
      Observer observer,
      Transaction transaction,
      Allocator allocator,
      Extents extents,
      BlockFiles blockFiles,
      Inodes inodes,
      SmallFiles small,
      LargePlacer largePlacer) {
    this.transaction = transaction;
    this.allocator = allocator;
    this.extents = extents;
    this.blockFiles = blockFiles;
    this.inodes = inodes;
    this.small = small;
    this.largePlacer = largePlacer;
    geometry = superblock.geometry();
    embeds = superblock.embedsInodes();
    this.enabled = enabled;
    maxAllowanceBytes = cacheBytes / 16;
    this.observer = observer;
  }

  /** Adds to the allowance for a directory that has this much to write. */
  void earn(long writtenBytes) {
    allowanceBytes =
        Math.min(maxAllowanceBytes, allowanceBytes + writtenBytes + geometry.groupBytes() / 2);
  }

  private void spend(long bytes) {
    allowanceBytes -= bytes;
    transaction.onUndo(() -> allowanceBytes += bytes);
  }

  private void moved(long address, long bytes) {
    spend(bytes);
    transaction.afterwards(() -> observer.saw(Event.MOVE, address, bytes));
  }

  /**
   * Makes a directory's stray clusters delayed again, if it would otherwise lie in needless pieces.
   */
  Gathered gather(Inode directory, long newBytes, Goal goal) {
    if (!enabled
        || !allocator.isRoomy()
        || directory.size() > Math.min(MAX_DIRECTORY_BYTES, allowanceBytes)) {
      return Gathered.NOTHING;
    }
    DirectoryClusters survey;
    try {
      survey = new DirectoryClusters(directory, blocks(directory), embeds, inodes);
    } catch (Retry uncached) {
      return Gathered.NOTHING;
    }
    spend(directory.size() / 2);
    List<Cluster> strays = survey.clusters.stream().filter(this::isStray).toList();
    boolean fitsGroup = directory.size() <= geometry.groupBytes();
    boolean splitBlocks =
        survey.blockRuns > (fitsGroup ? 1 : 2 * (1 + directory.size() / geometry.groupBytes()));
    boolean scattered =
        strays.size() > 1
            || (strays.size() == 1
                && (splitBlocks || isThin(strays.get(0)) || !adjoins(survey, newBytes, goal)));
    List<Cluster> chosen = scattered ? affordable(strays) : List.of();
    boolean movesBlocks =
        splitBlocks || (fitsGroup && chosen.stream().anyMatch(cluster -> cluster.hasBlocks));
    LongList files = new LongArrayList();
    for (Cluster cluster : chosen) {
      for (Inode file : cluster.files) {
        moved(file.root().get(0).address(), file.size());
        small.redirty(file);
        files.add(file.number());
      }
    }
    for (CachedBlock block : movesBlocks ? survey.placedBlocks : List.<CachedBlock>of()) {
      moved(block.place(), block.size());
      blockFiles.redirty(directory, block);
    }
    return new Gathered(files, movesBlocks || !files.isEmpty());
  }

  private List<CachedBlock> blocks(Inode directory) {
    List<CachedBlock> blocks = new ArrayList<>();
    for (CachedBlock block = blockFiles.next(directory, 0, Bucket.END_INDEX);
        block != null;
        block = blockFiles.next(directory, block.index() + 1, Bucket.END_INDEX)) {
      blocks.add(block);
    }
    return blocks;
  }

  /** A cluster that is long and dense is worth its own request, and is left alone. */
  private boolean isStray(Cluster cluster) {
    return cluster.liveBytes < geometry.groupBytes() / 2
        || 3 * cluster.liveBytes < 2 * cluster.spanBytes();
  }

  private static boolean isThin(Cluster cluster) {
    return cluster.spanBytes() > 2 * Math.max(cluster.liveBytes, DirectoryClusters.GAP_BYTES);
  }

  private boolean adjoins(DirectoryClusters survey, long newBytes, Goal goal) {
    if (newBytes == 0) {
      return true;
    }
    Range run =
        allocator.quickly(
            goal, WantedRun.exactly(Math.min(newBytes, geometry.groupBytes()), Fit.ANY));
    return run != null && survey.adjoins(run.offsetBytes(), run.lengthBytes());
  }

  private List<Cluster> affordable(List<Cluster> strays) {
    List<Cluster> chosen = new ArrayList<>();
    long left = allowanceBytes;
    for (Cluster cluster : strays) {
      if (cluster.liveBytes <= left && isCachedAndSound(cluster)) {
        chosen.add(cluster);
        left -= cluster.liveBytes;
      }
    }
    return chosen;
  }

  /** A damaged file stays where it is, or it would get a new checksum. */
  private boolean isCachedAndSound(Cluster cluster) {
    try {
      cluster.files.forEach(small::content);
      return true;
    } catch (Retry | DiskException e) {
      return false;
    }
  }

  /** Rewrites a large file that has just been placed in one run, if it needs an extent tree. */
  boolean join(Inode file, Goal goal) {
    long bytes = file.allocatedBytes();
    if (!enabled
        || file.storage() != Storage.LARGE
        || file.root().depth() == 0
        || file.size() > LargeFiles.STREAMED_BYTES
        || bytes > Math.min(allowanceBytes, 2 * LargeFiles.STREAMED_BYTES)
        || !allocator.isRoomy()) {
      return false;
    }
    List<Extent> pieces = new ArrayList<>();
    int breaks = 0;
    for (Extent extent = extents.from(file, 0);
        extent != null;
        extent = extents.from(file, extent.end())) {
      Extent last = pieces.isEmpty() ? extent : pieces.get(pieces.size() - 1);
      breaks +=
          last.end() == extent.logical() && last.addressOf(last.end()) != extent.address() ? 1 : 0;
      pieces.add(extent);
    }
    long total = pieces.stream().mapToLong(Extent::length).sum();
    Range run =
        breaks < Inode.FILE_ROOT_EXTENTS
            ? null
            : allocator.quickly(goal, WantedRun.exactly(total, Fit.ALIGNED));
    if (run == null || !pieces.stream().allMatch(largePlacer::isCached)) {
      return false;
    }
    allocator.take(run);
    long address = run.offsetBytes();
    for (Extent piece : pieces) {
      largePlacer.move(file, piece, address);
      moved(piece.address(), piece.length());
      address += piece.length();
    }
    return true;
  }
}
