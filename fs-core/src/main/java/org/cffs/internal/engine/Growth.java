package org.cffs.internal.engine;

import java.io.IOException;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.OpenOptions;
import org.cffs.api.Volume;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Observer;

/**
 * Grows a file system. Free space is the capacity less what is used, and new cylinder groups are
 * initialised lazily, so only the superblock changes. The primary's one sector is the switch.
 */
public final class Growth {
  private Growth() {}

  public static Volume grow(Device device, long newSizeBytes) {
    Volume before;
    try (FileSystem fs = Opener.open(device, new OpenOptions().background(false), Observer.NONE)) {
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
      throw Opener.unreadable(e);
    }
    Disk disk = new Disk(device, null);
    SuperblockCopies.write(disk, grown, before.sizeBytes(), Long.MAX_VALUE);
    SuperblockCopies.write(disk, grown, 0, 1);
    SuperblockCopies.write(disk, grown, 1, before.sizeBytes());
    try (FileSystem fs =
        Opener.open(device, new OpenOptions().background(false).readOnly(true), Observer.NONE)) {
      return fs.volume();
    }
  }
}
