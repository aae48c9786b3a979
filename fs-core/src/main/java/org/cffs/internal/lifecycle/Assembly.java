package org.cffs.internal.lifecycle;

import org.cffs.api.Device;
import org.cffs.api.OpenOptions;
import org.cffs.api.OpenOptions.Grouping;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.cache.Reader;
import org.cffs.internal.calls.AttributeCalls;
import org.cffs.internal.calls.DataCalls;
import org.cffs.internal.calls.GroupingKeys;
import org.cffs.internal.calls.InodeCalls;
import org.cffs.internal.calls.InodeFactory;
import org.cffs.internal.calls.LayoutCalls;
import org.cffs.internal.calls.NameCalls;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.calls.QuotaCalls;
import org.cffs.internal.calls.StagingCalls;
import org.cffs.internal.calls.VolumeCalls;
import org.cffs.internal.commit.AccessTimeRecorder;
import org.cffs.internal.commit.Admission;
import org.cffs.internal.commit.CacheBudget;
import org.cffs.internal.commit.Committer;
import org.cffs.internal.commit.Discarder;
import org.cffs.internal.commit.ExtentZeroer;
import org.cffs.internal.commit.Flusher;
import org.cffs.internal.commit.Freezer;
import org.cffs.internal.commit.LiveSettings;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.commit.SuperblockWriter;
import org.cffs.internal.directory.Directories;
import org.cffs.internal.directory.Namespace;
import org.cffs.internal.file.AttributeStore;
import org.cffs.internal.file.Contents;
import org.cffs.internal.file.LargeFiles;
import org.cffs.internal.file.LargeSpace;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.file.SuspendedInodes;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Replay;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.inode.BlockFiles;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.OrphanTable;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.inode.QuotaTable;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.layout.DecayLog;
import org.cffs.internal.layout.FileJoiner;
import org.cffs.internal.layout.FullDiskPlacer;
import org.cffs.internal.layout.Goals;
import org.cffs.internal.layout.GroupPlacer;
import org.cffs.internal.layout.InodeMover;
import org.cffs.internal.layout.LargePlacer;
import org.cffs.internal.layout.SavedDecay;
import org.cffs.internal.layout.WriteBack;
import org.cffs.internal.maintenance.ChecksumFinder;
import org.cffs.internal.maintenance.DiskVerifier;
import org.cffs.internal.maintenance.Evacuation;
import org.cffs.internal.maintenance.FenceMover;
import org.cffs.internal.maintenance.InodePaths;
import org.cffs.internal.maintenance.InodeScan;
import org.cffs.internal.maintenance.JournalResize;
import org.cffs.internal.maintenance.Maintenance;
import org.cffs.internal.maintenance.Resizer;
import org.cffs.internal.maintenance.Scrubber;
import org.cffs.internal.maintenance.SuperblockChanges;
import org.cffs.internal.maintenance.Tuner;
import org.cffs.internal.request.Activity;
import org.cffs.internal.request.Features;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.RequestLock;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.FreeMapResize;
import org.cffs.internal.space.FreeMaps;
import org.cffs.internal.space.Reservations;
import org.cffs.internal.tidy.Defragmenter;
import org.cffs.internal.tidy.Tidier;
import org.cffs.internal.tidy.TidyScheduler;
import org.cffs.internal.tidy.UnitMover;
import org.cffs.internal.tidy.VacatedSpace;

/**
 * Builds the layers of one file system from the bottom up. A few parts need one that is built after
 * them, as a request may need a commit; those get a supplier of it.
 */
final class Assembly {
  private final UnlinkedInodes unlinked;
  private final Committer committer;
  private final Flusher flusher;
  private final AccessTimeRecorder accessTimes;
  private final Lifecycle lifecycle;
  private final OpenFileSystem fileSystem;

  @SuppressWarnings("checkstyle:MethodLength") // It is one list, with no logic.
  Assembly(
      Device device,
      Superblock superblock,
      Replay replay,
      byte[] anchorBytes,
      OpenOptions options,
      Observer observer) {
    Geometry geometry = superblock.geometry();
    int blockBytes = geometry.blockBytes();
    long cacheBytes = options.cacheBytes();
    Grouping grouping = options.grouping();
    boolean groupsFiles = grouping != Grouping.NONE;
    var threads = new BackgroundThreads(options.background());

    // request
    var lock = new RequestLock();
    var health = new Health(options.readOnly());
    var activity = new Activity();
    var transaction = new Transaction(options.clock());
    var features = new Features(transaction);

    // cache and journal
    var disk = new Disk(device, threads.writers());
    var ranges = new RangeCache(observer, cacheBytes);
    var reader =
        new Reader(
            lock, ranges, disk, geometry, groupsFiles, cacheBytes, observer, threads.prefetcher());
    var blocks = new BlockCache(superblock, transaction, ranges, reader, anchorBytes);
    Anchor anchor = blocks.anchor();
    var journal = new Journal(superblock, disk, observer, lock, ranges, replay);

    // space
    var maps = new FreeMaps(geometry, transaction, blocks, observer);
    var reservations = new Reservations(superblock, transaction, anchor, maps);
    var allocator = new Allocator(geometry, maps, reservations, blocks);

    // inode
    var charges = new QuotaCharges(transaction);
    var extents = new Extents(geometry, blocks, allocator, charges);
    var delayed = new DelayedWrites(geometry, transaction, reservations);
    var blockFiles =
        new BlockFiles(geometry, transaction, blocks, allocator, extents, delayed, charges);
    var quotas = new QuotaTable(geometry, transaction, anchor, blockFiles, charges);
    var inodes = new Inodes(superblock, transaction, anchor, blockFiles, blocks, cacheBytes);
    var orphans = new OrphanTable(geometry, anchor, blockFiles);

    // The layers from here on start requests of their own.
    var memory = new CacheBudget(cacheBytes, delayed, blocks, ranges, options.background());
    var admission = new Admission(reservations, charges, quotas, blocks, geometry);
    var requests =
        new RequestRunner(
            observer,
            lock,
            health,
            transaction,
            admission,
            memory,
            this::committer,
            this::flusher,
            this::unlinked,
            activity);

    // file and directory
    var small = new SmallFiles(superblock, reader, allocator, extents, delayed, charges);
    var large = new LargeFiles(geometry, transaction, reader, extents, delayed, charges);
    var largeSpace = new LargeSpace(geometry, allocator, extents, large, charges);
    var contents = new Contents(geometry, small, large, largeSpace, extents, orphans);
    var attributes = new AttributeStore(geometry, blocks, allocator, charges);
    var suspended =
        new SuspendedInodes(transaction, inodes, extents, maps, attributes, charges, quotas);
    unlinked =
        new UnlinkedInodes(
            transaction,
            inodes,
            orphans,
            contents,
            attributes,
            charges,
            reservations,
            requests,
            health,
            lock,
            anchor,
            delayed,
            suspended,
            options.background());
    var directories = new Directories(superblock, blockFiles);
    var namespace =
        new Namespace(
            superblock.embedsInodes(), transaction, inodes, directories, unlinked, delayed);

    // layout
    var goals = new Goals(geometry, groupsFiles, anchor, maps, extents, inodes);
    var groupPlacer =
        new GroupPlacer(
            superblock, transaction, ranges, allocator, extents, delayed, blockFiles, inodes);
    var largePlacer =
        new LargePlacer(geometry, transaction, ranges, allocator, extents, delayed, large);
    boolean tidies = groupsFiles && options.defragment();
    var decay = new DecayLog(geometry, lock, cacheBytes, tidies);
    var savedDecay = new SavedDecay(superblock, features, anchor, decay);
    var joiner =
        new FileJoiner(
            geometry, tidies, cacheBytes, observer, transaction, allocator, extents, largePlacer);
    var fullDisk =
        new FullDiskPlacer(
            geometry, reservations, allocator, inodes, delayed, small, goals, groupPlacer);
    var mover =
        new InodeMover(
            geometry,
            observer,
            transaction,
            allocator,
            extents,
            blockFiles,
            small,
            groupPlacer,
            largePlacer);
    var writeBack =
        new WriteBack(
            geometry,
            requests,
            anchor,
            ranges,
            allocator,
            delayed,
            inodes,
            goals,
            groupPlacer,
            largePlacer,
            joiner,
            decay,
            savedDecay);

    // commit
    var discarder = new Discarder(geometry, disk);
    var superblocks = new SuperblockWriter(superblock, disk, lock);
    committer =
        new Committer(
            superblock,
            superblocks,
            features,
            observer,
            lock,
            health,
            disk,
            ranges,
            blocks,
            journal,
            discarder,
            maps,
            allocator,
            unlinked,
            fullDisk,
            writeBack,
            memory,
            requests,
            activity);
    flusher =
        new Flusher(
            lock,
            health,
            blocks,
            memory,
            committer,
            unlinked,
            this::accessTimes,
            options.commitInterval());
    accessTimes =
        new AccessTimeRecorder(
            health,
            transaction,
            blocks,
            memory,
            requests,
            committer,
            flusher,
            options.accessTimes());
    var freezer = new Freezer(lock, health, committer, flusher, accessTimes);

    // tidy
    var unitMover = new UnitMover(health, inodes, goals, mover, requests, cacheBytes);
    var vacated =
        new VacatedSpace(geometry, device.isSparse(), health, disk, maps, requests, committer);
    var defragmenter = new Defragmenter(geometry, this::openFileSystem, unitMover, vacated);
    var tidier =
        new Tidier(
            geometry,
            observer,
            allocator,
            inodes,
            decay,
            savedDecay,
            requests,
            this::openFileSystem,
            unitMover,
            vacated);
    var tidying = new TidyScheduler(lock, health, activity, decay, tidier, options.background());
    lifecycle =
        new Lifecycle(
            lock, health, reader, unlinked, committer, flusher, accessTimes, threads, tidying);

    // maintenance
    var scan = new InodeScan(geometry, requests, anchor, extents, inodes, directories);
    var changes =
        new SuperblockChanges(
            superblock, superblocks, lock, committer, freezer, maps, reservations);
    var mapResize = new FreeMapResize(geometry, anchor, maps);
    var fenceMover =
        new FenceMover(
            geometry, transaction, reader, ranges, allocator, extents, blockFiles, attributes);
    var maintenance =
        new Maintenance(
            device,
            freezer,
            new Tuner(superblock, changes, requests, scan, small),
            new Resizer(
                superblock,
                changes,
                requests,
                anchor,
                maps,
                reservations,
                new Evacuation(requests, committer, mapResize, scan, fenceMover),
                new JournalResize(superblock, superblocks, requests, disk, journal, mapResize)),
            new Scrubber(
                health,
                committer,
                superblocks,
                scan,
                new ChecksumFinder(geometry, anchor, maps, extents, scan),
                new DiskVerifier(superblock, device, blocks, journal),
                new InodePaths(scan, inodes)));

    var zeroer = new ExtentZeroer(inodes, extents, ranges, requests, committer, blockBytes);

    // calls
    var keys = new GroupingKeys(superblock, transaction, allocator, small, attributes, grouping);
    var factory = new InodeFactory(transaction, anchor, charges, inodes, goals, keys, attributes);
    var names =
        new NameCalls(
            inodes,
            small,
            unlinked,
            directories,
            namespace,
            requests,
            accessTimes,
            factory,
            blockBytes);
    var data =
        new DataCalls(
            geometry,
            transaction,
            reservations,
            inodes,
            contents,
            attributes,
            unlinked,
            writeBack,
            fullDisk,
            zeroer,
            requests,
            accessTimes,
            keys,
            decay);
    var layout =
        new LayoutCalls(
            geometry,
            health,
            disk,
            maps,
            allocator,
            extents,
            delayed,
            goals,
            mover,
            requests,
            committer,
            names,
            inodes,
            defragmenter);
    fileSystem =
        new OpenFileSystem(
            names,
            new InodeCalls(
                transaction,
                features,
                charges,
                inodes,
                contents,
                attributes,
                unlinked,
                requests,
                data),
            data,
            new AttributeCalls(transaction, inodes, attributes, goals, requests, keys, layout),
            new QuotaCalls(anchor, quotas, requests),
            layout,
            new VolumeCalls(
                superblock,
                superblocks,
                features,
                health,
                inodes,
                reservations,
                unlinked,
                requests,
                committer,
                tidying),
            new StagingCalls(inodes, directories, namespace, requests, factory),
            maintenance,
            new LiveSettings(
                superblock,
                health,
                freezer,
                flusher,
                accessTimes,
                discarder,
                lifecycle::startWriting),
            lifecycle::close);
  }

  /** Recovers the file system and starts its background work. */
  OpenFileSystem start() {
    lifecycle.start();
    return fileSystem;
  }

  /** The file system with nothing started, for a blank disk that has nothing to recover. */
  OpenFileSystem blank() {
    return fileSystem;
  }

  private UnlinkedInodes unlinked() {
    return unlinked;
  }

  private OpenFileSystem openFileSystem() {
    return fileSystem;
  }

  private Committer committer() {
    return committer;
  }

  private Flusher flusher() {
    return flusher;
  }

  private AccessTimeRecorder accessTimes() {
    return accessTimes;
  }
}
