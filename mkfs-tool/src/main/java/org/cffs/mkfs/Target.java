package org.cffs.mkfs;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import org.cffs.api.Device;
import org.cffs.api.TargetException;
import org.cffs.cli.Partitions;
import org.cffs.cli.Signatures;
import org.cffs.cli.Sizes;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.os.FileStatus;
import org.jspecify.annotations.Nullable;

/**
 * The image or device to format, which stays unchanged until {@link #erase}. An image that was
 * created here is deleted again unless it is kept, also when the process is interrupted.
 */
final class Target implements Closeable {
  /** Every signature that blkid knows lies this near to an end of the device. */
  private static final long SIGNATURE_AREA_BYTES = 5 << 20;

  /** From these copies of its superblock, btrfs's tools would revive it. */
  private static final List<Long> BTRFS_MIRRORS = List.of(64L << 20, 256L << 30);

  private final Path path;
  private final long offsetBytes;
  private final Thread remover = new Thread(this::removeIfUnfinished);
  private @Nullable FileDevice device;
  private volatile boolean unfinished;

  Target(Path path, long offsetBytes, boolean writable) {
    this.path = path;
    this.offsetBytes = offsetBytes;
    if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      device = FileDevice.open(path, offsetBytes, writable);
    }
    Runtime.getRuntime().addShutdownHook(remover);
  }

  /** Null while there is no such file. */
  @Nullable Device device() {
    return device;
  }

  @Nullable FileStatus status() throws IOException {
    return device == null ? null : FileStatus.of(path);
  }

  long sizeBytes() {
    return device == null ? 0 : device.sizeBytes();
  }

  /** What to format when no size is given: all that follows the offset, within its partition. */
  long defaultSizeBytes() throws IOException {
    return device == null || offsetBytes == 0
        ? sizeBytes()
        : Math.min(sizeBytes(), Partitions.roomAt(path, sectorBytes(), offsetBytes));
  }

  int sectorBytes() {
    return device == null ? Geometry.SECTOR_BYTES : device.sectorBytes();
  }

  boolean canGrow() {
    return device == null || device.isImage();
  }

  /** A file system that starts with a partition must end within it. No option overrules this. */
  void requireWithinPartition(long lengthBytes) throws IOException {
    if (device != null
        && offsetBytes != 0
        && Partitions.startsAt(path, sectorBytes(), offsetBytes)) {
      long roomBytes = Partitions.roomAt(path, sectorBytes(), offsetBytes);
      if (lengthBytes > roomBytes) {
        throw new IOException(
            "the partition at that offset has only "
                + Sizes.format(roomBytes)
                + "; give a smaller size, or enlarge it first");
      }
    }
  }

  /** What formatting would destroy, in words, or null. */
  @Nullable String occupant(long lengthBytes) throws IOException {
    if (device == null) {
      return null;
    }
    if (offsetBytes != 0 && lengthBytes > defaultSizeBytes() && defaultSizeBytes() < sizeBytes()) {
      return "a partition that ends after "
          + Sizes.format(defaultSizeBytes())
          + ", and more beyond it";
    }
    List<String> others = Signatures.find(device, lengthBytes);
    if (!others.isEmpty()) {
      return others.get(0);
    }
    for (long address : Geometry.SUPERBLOCK_ADDRESSES.subList(0, 3)) {
      if (holdsSuperblock(device, address)) {
        return address == 0 ? "a C-FFS file system" : "C-FFS, which fsck.cffs may still repair";
      }
    }
    return null;
  }

  /** Takes the range, unless any of it is in use, and removes all signs of what it held. */
  Device erase(long lengthBytes) throws IOException {
    if (device == null) {
      Files.createFile(path);
      unfinished = true;
      device = FileDevice.open(path, offsetBytes, true);
    } else {
      requireWithinPartition(lengthBytes); // A size that fits the input is known only now.
      device.claim(lengthBytes);
      ForeignMounts.requireNone(path, device.claim());
    }
    try {
      device.extend(lengthBytes);
    } catch (IOException e) {
      throw new IOException("cannot be made that long: " + e.getMessage(), e);
    }
    long endBytes = Align.down(lengthBytes, device.sectorBytes());
    if (device.isImage()) {
      device.zero(0, endBytes);
    } else {
      device.zero(0, SIGNATURE_AREA_BYTES);
      device.zero(endBytes - SIGNATURE_AREA_BYTES, SIGNATURE_AREA_BYTES);
      zeroSectors(device, Geometry.SUPERBLOCK_ADDRESSES, endBytes);
      zeroSectors(device, BTRFS_MIRRORS, endBytes);
    }
    return device;
  }

  void keep() {
    unfinished = false;
  }

  @Override
  public void close() {
    removeIfUnfinished();
    if (device != null) {
      device.close();
    }
    Runtime.getRuntime().removeShutdownHook(remover);
  }

  private void removeIfUnfinished() {
    if (unfinished) {
      unfinished = !path.toFile().delete();
    }
  }

  private static void zeroSectors(Device device, List<Long> addresses, long endBytes)
      throws IOException {
    for (long address : addresses) {
      if (address < endBytes) {
        device.zero(address, device.sectorBytes());
      }
    }
  }

  private static boolean holdsSuperblock(Device device, long address) throws IOException {
    try {
      Superblock.read(device, address);
      return true;
    } catch (TargetException e) {
      return e.reason() != TargetException.Reason.FOREIGN;
    }
  }
}
