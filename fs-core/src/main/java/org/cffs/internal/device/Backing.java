package org.cffs.internal.device;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.FileType;
import org.cffs.internal.os.DeviceNumbers;
import org.cffs.internal.os.FileStatus;

/**
 * Where a block device's bytes really lie: in the disk that a partition belongs to, or in the file
 * behind a loop device.
 *
 * @param offsetBytes where the device starts in that file or disk
 */
public record Backing(Path path, long offsetBytes) {
  private static final int SYSFS_SECTOR_BYTES = 512;
  private static final int MAX_LAYERS = 8;

  /** All that lies behind the device with this number, nearest first. */
  public static List<Backing> behind(long device) {
    List<Backing> layers = new ArrayList<>();
    try {
      long offsetBytes = 0;
      for (long current = device; layers.size() < MAX_LAYERS; ) {
        Backing next = directlyBehind(current);
        offsetBytes += next.offsetBytes;
        layers.add(new Backing(next.path, offsetBytes));
        FileStatus status = FileStatus.of(next.path);
        if (status.type() != FileType.BLOCK_DEVICE) {
          break;
        }
        current = status.device();
      }
    } catch (IOException | IllegalArgumentException nothingFurther) {
      // The last layer is neither a partition nor a loop device, or cannot be examined.
    }
    return layers;
  }

  /** Whether a target is a file with holes, or a block device that has one behind it. */
  static boolean isSparse(FileStatus target) {
    List<Backing> layers =
        target.type() == FileType.BLOCK_DEVICE ? behind(target.device()) : List.of();
    try {
      FileStatus file =
          layers.isEmpty() ? target : FileStatus.of(layers.get(layers.size() - 1).path);
      return file.type() == FileType.REGULAR && file.allocatedBytes() < file.sizeBytes();
    } catch (IOException deleted) {
      return false;
    }
  }

  private static Backing directlyBehind(long device) throws IOException {
    Path entry = sysfsEntry(device);
    return Files.exists(entry.resolve("partition"))
        ? new Backing(node(entry.resolve("..").toRealPath()), sectors(entry, "start"))
        : behindLoop(entry);
  }

  static Backing behindLoop(Path entry) throws IOException {
    return new Backing(
        Path.of(line(entry.resolve("loop/backing_file"))), number(entry, "loop/offset"));
  }

  static Path sysfsEntry(long device) {
    return Path.of("/sys/dev/block", DeviceNumbers.name(device));
  }

  /** The node in /dev for a device's directory in sysfs. */
  static Path node(Path entry) {
    return Path.of("/dev", entry.getFileName().toString().replace('!', '/'));
  }

  /** An attribute that counts sectors, in bytes. */
  static long sectors(Path entry, String attribute) throws IOException {
    return number(entry, attribute) * SYSFS_SECTOR_BYTES;
  }

  static long number(Path entry, String attribute) throws IOException {
    return Long.parseLong(line(entry.resolve(attribute)));
  }

  private static String line(Path file) throws IOException {
    String text = Files.readString(file);
    return text.substring(0, Math.max(0, text.length() - 1));
  }
}
