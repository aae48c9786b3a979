package org.cffs;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.api.Stat;
import org.cffs.api.TargetException;
import org.cffs.api.Volume;
import org.cffs.internal.calls.PathResolver;
import org.cffs.internal.device.ChannelDevice;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.lifecycle.Formatter;
import org.cffs.internal.lifecycle.Growth;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.request.Observer;

/**
 * Formats and opens C-FFS file systems. {@link org.cffs.api} says what is API, and how it may grow.
 *
 * <p>A {@link TargetException} says why a target cannot be used, an {@link
 * IllegalArgumentException} which option is out of range, and a {@link org.cffs.api.DiskException}
 * that the device failed. Their messages suit a user, and do not name the target.
 */
public final class Cffs {
  private Cffs() {}

  /**
   * Opens an existing image file or a block device from an offset on. The file system there is
   * locked against other writers, and against readers too if this is a writer, until the device is
   * closed. A target that is in use is refused after a wait of a few seconds.
   *
   * <p>If the native library cannot be loaded, only an image file can be opened. A child process
   * then holds the lock, which covers all that follows the offset.
   */
  public static Device openDevice(Path target, long offsetBytes, boolean writable) {
    if (ChannelDevice.isNeeded()) {
      return ChannelDevice.open(target, offsetBytes, writable);
    }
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

  /**
   * Whether an image file or a block device begins with a C-FFS superblock, even a damaged one. It
   * takes no lock and loads no native library. Anything that cannot be read gives false.
   */
  public static boolean recognizes(Path target) {
    try {
      FileType type = FileType.of((Integer) Files.getAttribute(target, "unix:mode"));
      if (type != FileType.REGULAR && type != FileType.BLOCK_DEVICE) {
        return false;
      }
      try (InputStream start = Files.newInputStream(target)) {
        byte[] sector = start.readNBytes(Superblock.BYTES);
        return Superblock.hasMagic(Arrays.copyOf(sector, Superblock.BYTES));
      }
    } catch (IOException | UnsupportedOperationException unreadable) {
      return false;
    }
  }

  /** Makes an empty file system, whatever the device holds. It is durable on return. */
  public static Volume format(Device device, FormatOptions options) {
    return Formatter.format(device, options);
  }

  /**
   * Opens a file system, replaying its journal. The options must not be changed afterwards, and the
   * device must not be used otherwise, or closed, until the file system is closed.
   */
  public static FileSystem open(Device device, OpenOptions options) {
    return Opener.open(device, options, Observer.NONE);
  }

  /**
   * Makes a file system that is not open larger, within its device. A crash leaves it at the old
   * size or the new. A smaller size is an {@link IllegalArgumentException}.
   */
  public static Volume grow(Device device, long newSizeBytes) {
    return Growth.grow(device, newSizeBytes);
  }

  /**
   * Follows a path from the root, whether or not it starts with "/". Neither ".." nor a symlink can
   * lead out of the file system. Fails with ENOENT or ENOTDIR, or with ELOOP after 40 symlinks.
   */
  public static Stat resolve(FileSystem fs, byte[] path, boolean followLastSymlink) {
    return PathResolver.resolve(fs, path, followLastSymlink);
  }
}
