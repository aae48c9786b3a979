package org.cffs.internal.engine;

import java.util.concurrent.locks.ReentrantLock;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.cache.Reader;
import org.cffs.internal.directory.Directories;
import org.cffs.internal.directory.Namespace;
import org.cffs.internal.file.AttributeStore;
import org.cffs.internal.file.Contents;
import org.cffs.internal.file.LargeFiles;
import org.cffs.internal.file.LargeSpace;
import org.cffs.internal.file.Reaper;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.inode.BlockFiles;
import org.cffs.internal.inode.Drafts;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.Ledger;
import org.cffs.internal.inode.Limbo;
import org.cffs.internal.inode.OrphanTable;
import org.cffs.internal.inode.QuotaTable;
import org.cffs.internal.layout.Defragmenter;
import org.cffs.internal.layout.Goals;
import org.cffs.internal.layout.GroupPlacer;
import org.cffs.internal.layout.Homecoming;
import org.cffs.internal.layout.LargePlacer;
import org.cffs.internal.layout.Mover;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Budget;
import org.cffs.internal.space.FreeMaps;

/** Everything that the lock guards, built from the bottom up. */
final class Layers {
  final ReentrantLock lock = new ReentrantLock();
  final Keys keys = new Keys(this);
  final Superblock superblock;
  final Geometry geometry;
  final OpenOptions options;
  final Observer observer;
  final Health health;
  final Transaction transaction;
  final RangeCache ranges;
  final Reader reader;
  final BlockCache blocks;
  final Anchor anchor;
  final FreeMaps maps;
  final Budget budget;
  final Allocator allocator;
  final Ledger ledger;
  final Extents extents;
  final Drafts drafts;
  final QuotaTable quotas;
  final Inodes inodes;
  final OrphanTable orphans;
  final SmallFiles small;
  final Contents contents;
  final AttributeStore attributes;
  final Reaper reaper;
  final Directories directories;
  final Namespace namespace;
  final Goals goals;
  final GroupPlacer groupPlacer;
  final LargePlacer largePlacer;
  final Defragmenter defragmenter;
  final Mover mover;
  final Homecoming homecoming;

  Layers(
      Superblock superblock,
      OpenOptions options,
      Observer observer,
      Disk disk,
      BackgroundThreads workers,
      byte[] anchorBytes) {
    this.superblock = superblock;
    this.options = options;
    this.observer = observer;
    geometry = superblock.geometry();
    health = new Health(options.readOnly());
    transaction = new Transaction(options.clock());

    ranges = new RangeCache(observer, options.cacheBytes());
    boolean groups = options.grouping() != OpenOptions.Grouping.NONE;
    reader =
        new Reader(
            lock,
            ranges,
            disk,
            geometry,
            groups,
            options.cacheBytes(),
            observer,
            workers.prefetcher());
    blocks = new BlockCache(superblock, transaction, ranges, reader, anchorBytes);
    anchor = blocks.anchor();

    maps = new FreeMaps(geometry, transaction, blocks, observer);
    budget = new Budget(superblock, transaction, anchor, maps);
    allocator = new Allocator(geometry, maps, budget, blocks);

    ledger = new Ledger(transaction);
    extents = new Extents(geometry, blocks, allocator, ledger);
    drafts = new Drafts(geometry, transaction, budget);
    BlockFiles blockFiles = new BlockFiles(geometry, blocks, allocator, extents, drafts, ledger);
    quotas = new QuotaTable(geometry, transaction, anchor, blockFiles, ledger);
    Limbo limbo = new Limbo(geometry, transaction, blocks, budget);
    inodes = new Inodes(superblock, transaction, anchor, blockFiles, limbo, options.cacheBytes());
    orphans = new OrphanTable(geometry, anchor, blockFiles);

    small = new SmallFiles(superblock, reader, allocator, extents, drafts, ledger);
    LargeFiles large = new LargeFiles(geometry, transaction, reader, extents, drafts, ledger);
    LargeSpace largeSpace = new LargeSpace(geometry, allocator, extents, large, ledger);
    contents = new Contents(geometry, small, large, largeSpace, extents, orphans);
    attributes = new AttributeStore(geometry, blocks, allocator, ledger);
    reaper = new Reaper(transaction, inodes, orphans, contents, attributes, ledger, limbo);

    directories = new Directories(superblock, blockFiles);
    namespace =
        new Namespace(superblock.embedsInodes(), transaction, inodes, directories, reaper, drafts);

    goals = new Goals(geometry, groups, anchor, maps, extents, inodes);
    groupPlacer =
        new GroupPlacer(
            superblock, transaction, ranges, allocator, extents, drafts, blockFiles, inodes);
    largePlacer = new LargePlacer(geometry, transaction, ranges, allocator, extents, drafts, large);
    defragmenter =
        new Defragmenter(
            superblock,
            groups && options.defragment(),
            options.cacheBytes(),
            observer,
            transaction,
            allocator,
            extents,
            blockFiles,
            inodes,
            small,
            largePlacer);
    homecoming = new Homecoming(geometry, allocator, inodes, small, groupPlacer);
    mover =
        new Mover(
            geometry,
            observer,
            transaction,
            allocator,
            extents,
            blockFiles,
            small,
            groupPlacer,
            largePlacer);
  }

  /** An inode that a caller names by number, or ESTALE. */
  Inode live(long number) {
    Inode inode = inodes.get(number);
    if (!reaper.isLive(inode)) {
      throw new FsException(Errno.ESTALE);
    }
    return inode;
  }

  Inode liveDirectory(long number) {
    Inode inode = live(number);
    if (!inode.isDirectory()) {
      throw new FsException(Errno.ENOTDIR);
    }
    return inode;
  }

  /** The memory that cannot be evicted before it is written. */
  long unwrittenBytes() {
    return drafts.heldBytes() + blocks.changedBytes() + ranges.unwrittenBytes();
  }

  /** Metadata blocks may take a third of the cache, and raw ranges whatever is left. */
  void trimCaches() {
    long cacheBytes = options.cacheBytes();
    blocks.trim(cacheBytes / 3);
    ranges.trim(Math.max(cacheBytes / 4, cacheBytes - blocks.heldBytes() - drafts.heldBytes()));
  }

  /** Runs something under the lock that is not a request: it can neither miss nor be undone. */
  void locked(Runnable action) {
    lock.lock();
    try {
      action.run();
    } finally {
      lock.unlock();
    }
  }
}
