package org.cffs;

import java.io.IOException;
import java.nio.file.Path;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.api.Stat;
import org.cffs.api.TargetException;
import org.cffs.api.Volume;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.engine.Formatter;
import org.cffs.internal.engine.Paths;
import org.cffs.internal.engine.Volumes;
import org.cffs.internal.format.Superblock;

/**
 * Formats and opens C-FFS file systems. A {@link TargetException} says why a target cannot be used,
 * and an IllegalArgumentException which option is out of range; their messages suit a user, and do
 * not name the target.
 */
public final class Cffs {
  private Cffs() {}

  /**
   * Opens an image file or a block device from an offset on. The file system there is locked
   * against other writers, and against readers too if this is a writer, until the device is closed.
   */
  public static Device openDevice(Path target, long offsetBytes, boolean writable) {
    FileDevice device = FileDevice.open(target, offsetBytes, writable);
    try {
      device.claim(coveredBytes(device));
    } catch (RuntimeException e) {
      device.close();
      throw e;
    }
    return device;
  }

  private static long coveredBytes(Device device) {
    try {
      return Superblock.read(device, 0).geometry().sizeBytes();
    } catch (IOException | TargetException e) {
      // Whatever is wrong is for the one who formats, opens or repairs the device to report.
      return 0;
    }
  }

  /** What {@link #format} would make, without touching a device. */
  public static Volume plan(long deviceBytes, int sectorBytes, FormatOptions options) {
    return Formatter.plan(deviceBytes, sectorBytes, options);
  }

  /** Makes an empty file system, whatever the device holds. */
  public static Volume format(Device device, FormatOptions options) {
    return Formatter.format(device, options);
  }

  /** Opens a file system, replaying its journal. The options must not be changed afterwards. */
  public static FileSystem open(Device device, OpenOptions options) {
    return Volumes.open(device, options);
  }

  /** Makes a file system that is not open larger. A crash leaves it at the old size or the new. */
  public static Volume grow(Device device, long newSizeBytes) {
    return Volumes.grow(device, newSizeBytes);
  }

  /** Follows a path from the root. Neither ".." nor a symlink can lead out of the file system. */
  public static Stat resolve(FileSystem fs, byte[] path, boolean followLastSymlink) {
    return Paths.resolve(fs, path, followLastSymlink);
  }
}
