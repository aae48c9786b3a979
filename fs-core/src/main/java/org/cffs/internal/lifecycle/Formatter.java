package org.cffs.internal.lifecycle;

import java.util.Map;
import java.util.TreeMap;
import org.cffs.api.Device;
import org.cffs.api.Feature;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.api.Volume;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.calls.VolumeCalls;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.Replay;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Observer;

/** Makes a new file system. Whatever the size, it zeroes the journal and writes a few blocks. */
public final class Formatter {

  private Formatter() {}

  /** What {@link #format} would make, without touching a device. */
  public static Volume plan(long deviceBytes, int sectorBytes, FormatOptions options) {
    return VolumeCalls.describe(superblock(deviceBytes, sectorBytes, options), 0, 1, false, false);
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

  /**
   * Formats a device. Old superblocks are erased first, so that an interrupted format is never
   * taken for the old file system.
   */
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

    OpenOptions open =
        new OpenOptions()
            .cacheBytes(Opener.MIN_CACHE_BYTES)
            .clock(options.clock())
            .background(false);
    byte[] anchor = Block.blank(geometry.blockBytes(), Anchor.ID).bytes();
    Replay nothing = new Replay(new TreeMap<>(), Map.of(), 1, 0);
    Volume volume;
    try (OpenFileSystem fs =
        new Assembly(device, superblock, nothing, anchor, open, Observer.NONE).blank()) {
      fs.createRoot(options.owner());
      volume = fs.volume();
    }
    SuperblockCopies.write(disk, superblock, 1, Long.MAX_VALUE);
    return volume;
  }
}
