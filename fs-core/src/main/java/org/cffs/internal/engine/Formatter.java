package org.cffs.internal.engine;

import java.util.TreeMap;
import org.cffs.api.Device;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FormatOptions;
import org.cffs.api.Layout.Storage;
import org.cffs.api.OpenOptions;
import org.cffs.api.Volume;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.format.Tables;
import org.cffs.internal.journal.Replay;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Observer;

/** Makes a new file system. It writes the same few blocks whatever the size. */
public final class Formatter {
  private static final int ROOT_PERMISSIONS = 0755;

  private Formatter() {}

  /** What {@link #format} would make, without touching a device. */
  public static Volume plan(long deviceBytes, int sectorBytes, FormatOptions options) {
    return Volumes.describe(superblock(deviceBytes, sectorBytes, options), 0, 1, false, false);
  }

  private static Superblock superblock(long deviceBytes, int sectorBytes, FormatOptions options) {
    long size = options.sizeBytes() == 0 ? deviceBytes : options.sizeBytes();
    if (size > deviceBytes) {
      throw new IllegalArgumentException("the device holds only " + deviceBytes + " bytes");
    }
    int fragment = options.fragmentBytes() == 0 ? sectorBytes : options.fragmentBytes();
    if (!options.features().contains(Feature.FRAG)) {
      if (options.fragmentBytes() != 0 && options.fragmentBytes() != options.blockBytes()) {
        throw new IllegalArgumentException("a fragment size cannot be chosen with fragments off");
      }
      fragment = options.blockBytes();
    }
    Geometry geometry =
        Geometry.fit(
            size,
            options.blockBytes(),
            fragment,
            options.groupBytes(),
            options.cylinderGroupBytes());
    if (fragment < sectorBytes) {
      throw new IllegalArgumentException(
          "the fragment size must be at least the device's sector of " + sectorBytes + " bytes");
    }
    return Superblock.create(geometry, options);
  }

  /** The old superblocks go first, so that half a format is never taken for the old file system. */
  public static Volume format(Device device, FormatOptions options) {
    Superblock superblock = superblock(device.sizeBytes(), device.sectorBytes(), options);
    Geometry geometry = superblock.geometry();
    Disk disk = new Disk(device, null);
    for (long address : Geometry.SUPERBLOCK_ADDRESSES) {
      boolean ours = address < geometry.sizeBytes() || options.sizeBytes() == 0;
      if (ours && address + geometry.blockBytes() <= device.sizeBytes()) {
        disk.zero(address, geometry.blockBytes());
      }
    }
    disk.flush();
    disk.zero(geometry.journalAddress(), geometry.journalBytes());
    disk.write(geometry.journalAddress(), JournalRecord.head(superblock, 1));
    disk.flush();

    BackgroundThreads workers = new BackgroundThreads(false);
    OpenOptions open = new OpenOptions().cacheBytes(1 << 20).clock(options.clock());
    Layers layers =
        new Layers(
            superblock,
            open,
            Observer.NONE,
            disk,
            workers,
            Block.blank(geometry.blockBytes(), Anchor.ID).bytes());
    Upkeep upkeep = new Upkeep(layers, disk, new Replay(new TreeMap<>(), 1, 0));
    upkeep.requests.perform(Claim.ROOT, () -> furnish(layers, options));
    Volume volume;
    try (FileSystem fs = new Engine(layers, workers, upkeep, disk)) {
      volume = fs.volume();
    }
    SuperblockCopies.write(disk, superblock, 1, Long.MAX_VALUE);
    return volume;
  }

  private static void furnish(Layers layers, FormatOptions options) {
    Anchor anchor = layers.anchor;
    for (long number = FileSystem.ROOT; number <= Tables.LAST; number++) {
      Inode inode = anchor.inode(number);
      int mode =
          number == FileSystem.ROOT
              ? FileType.DIRECTORY.bits() | ROOT_PERMISSIONS
              : FileType.REGULAR.bits();
      inode.initialise(number, 0, mode, layers.transaction.now());
      inode.setStorage(Storage.LARGE);
      inode.setParent(FileSystem.ROOT);
      inode.countName(0, 0, 1);
    }
    Inode root = anchor.inode(FileSystem.ROOT);
    root.setOwner(options.owner().uid(), options.owner().gid());
    layers.ledger.count(root, 1);
    anchor.addFiles(1);
    anchor.setGraceSeconds(Anchor.DEFAULT_GRACE_SECONDS);
  }
}
