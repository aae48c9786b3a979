package org.cffs.internal.engine;

import java.io.IOException;
import java.time.Duration;
import org.cffs.api.Device;
import org.cffs.api.DiskException;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.api.Volume;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockCheck;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.journal.Replay;
import org.cffs.internal.request.Observer;
import org.cffs.internal.space.Reserves;
import org.slf4j.LoggerFactory;

/** Opens, grows and describes a file system. */
public final class Volumes {
  private static final long MIN_CACHE_BYTES = 1 << 20;
  private static final Duration MAX_COMMIT_INTERVAL = Duration.ofDays(365);

  /** About what an empty file with a short name takes, in its directory and the locator. */
  private static final int EMPTY_FILE_BYTES = 272;

  private Volumes() {}

  public static FileSystem open(Device device, OpenOptions options, Observer observer) {
    if (options.cacheBytes() < MIN_CACHE_BYTES) {
      throw new IllegalArgumentException("the cache must be at least 1 MiB");
    }
    if (options.commitInterval().isNegative()
        || options.commitInterval().compareTo(MAX_COMMIT_INTERVAL) > 0) {
      throw new IllegalArgumentException("the commit interval must be from 0 to a year");
    }
    try {
      Superblock superblock = Superblock.read(device, 0);
      if (!options.readOnly()) {
        superblock.requireWritable();
      }
      Replay replay = Replay.read(device, superblock);
      byte[] anchor = anchor(device, superblock, replay);
      if ((superblock.state() & Superblock.ERRORS) != 0) {
        LoggerFactory.getLogger(Volumes.class)
            .warn("the file system has had errors; run fsck.cffs");
      }
      if (!replay.images().isEmpty()) {
        LoggerFactory.getLogger(Volumes.class)
            .info("replaying {} blocks from the journal", replay.images().size());
      }
      return start(device, superblock, options, observer, replay, anchor);
    } catch (DamageException e) {
      throw new TargetException(Reason.DAMAGED, e.getMessage() + "; run fsck.cffs");
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  private static DiskException unreadable(IOException cause) {
    return new DiskException("a read failed: " + cause.getMessage(), cause);
  }

  /** The anchor, or its mirror if it is damaged. */
  private static byte[] anchor(Device device, Superblock superblock, Replay replay)
      throws IOException {
    try {
      return anchorAt(device, superblock, replay, 0);
    } catch (DamageException e) {
      byte[] mirror = anchorAt(device, superblock, replay, 1);
      LoggerFactory.getLogger(Volumes.class).warn("{}; using its mirror", e.getMessage());
      return mirror;
    }
  }

  private static byte[] anchorAt(Device device, Superblock superblock, Replay replay, int copy)
      throws IOException {
    long address = superblock.geometry().anchorAddresses().get(copy);
    byte[] bytes = replay.images().get(address);
    if (bytes == null) {
      bytes = new byte[superblock.geometry().blockBytes()];
      device.read(address, bytes, bytes.length);
    }
    BlockCheck.verify(superblock, new Block(bytes), address, Anchor.ID);
    return bytes.clone();
  }

  private static FileSystem start(
      Device device,
      Superblock superblock,
      OpenOptions options,
      Observer observer,
      Replay replay,
      byte[] anchor) {
    Workers workers = new Workers(options.background());
    Disk disk = new Disk(device, workers.writers());
    Layers layers = new Layers(superblock, options, observer, disk, workers, anchor);
    Upkeep upkeep = new Upkeep(layers, disk, replay);
    try {
      upkeep.start(workers);
    } catch (FsException e) {
      layers.reader.stop();
      workers.close();
      throw e;
    }
    return new Engine(layers, workers, upkeep, disk);
  }

  /**
   * Free space is the capacity less what is used, and new cylinder groups are initialised lazily,
   * so growing changes only the superblock. The primary's one sector is the switch.
   */
  public static Volume grow(Device device, long newSizeBytes) {
    Volume before;
    try (FileSystem fs = open(device, new OpenOptions().background(false), Observer.NONE)) {
      before = fs.volume();
    }
    if (newSizeBytes < before.sizeBytes()) {
      throw new IllegalArgumentException(
          "cannot shrink: the file system already has " + before.sizeBytes() + " bytes");
    }
    if (newSizeBytes > device.sizeBytes()) {
      throw new IllegalArgumentException("the device holds only " + device.sizeBytes() + " bytes");
    }
    Superblock grown;
    try {
      grown = Superblock.read(device, 0).resized(newSizeBytes);
    } catch (IOException e) {
      throw unreadable(e);
    }
    Disk disk = new Disk(device, null);
    writeCopies(disk, grown, before.sizeBytes(), Long.MAX_VALUE);
    writeCopies(disk, grown, 0, 1);
    writeCopies(disk, grown, 1, before.sizeBytes());
    try (FileSystem fs =
        open(device, new OpenOptions().background(false).readOnly(true), Observer.NONE)) {
      return fs.volume();
    }
  }

  /** Writes the superblock at each of its addresses from one up to another, and flushes. */
  static void writeCopies(Disk disk, Superblock superblock, long from, long to) {
    for (long address : superblock.geometry().superblockAddresses()) {
      if (address >= from && address < to) {
        disk.write(address, superblock);
      }
    }
    disk.flush();
  }

  static Volume describe(
      Superblock superblock, long usedBytes, long files, boolean readOnly, boolean failed) {
    Geometry geometry = superblock.geometry();
    Reserves reserves = Reserves.of(superblock);
    long freeBytes = Math.max(0, reserves.usableBytes() - usedBytes);
    return new Volume(
        superblock.label(),
        superblock.uuid(),
        Superblock.FORMAT_VERSION,
        superblock.features(),
        geometry.sizeBytes(),
        geometry.blockBytes(),
        geometry.fragmentBytes(),
        geometry.groupBytes(),
        geometry.cylinderGroupBytes(),
        geometry.journalBytes(),
        reserves.usableBytes(),
        freeBytes,
        Math.max(0, freeBytes - reserves.rootBytes()),
        files,
        freeBytes / EMPTY_FILE_BYTES,
        readOnly,
        failed);
  }
}
