package org.cffs.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.cffs.api.Device;
import org.cffs.api.TargetException;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;

/** Says what a target is, when no C-FFS superblock was found at its start. */
public final class ForeignTarget {
  private static final String ADVICE = "; check the name and --offset";

  private ForeignTarget() {}

  /** A refusal that says what the target holds instead. Any other refusal is returned as it is. */
  public static TargetException explain(
      TargetException refusal, Path target, long offsetBytes, Device device) {
    try {
      return refusal.reason() == TargetException.Reason.FOREIGN
          ? new TargetException(refusal.reason(), describe(target, offsetBytes, device))
          : refusal;
    } catch (IOException unreadable) {
      return refusal;
    }
  }

  private static String describe(Path target, long offsetBytes, Device device) throws IOException {
    if (device.sizeBytes() == 0) {
      if (offsetBytes > 0) {
        return "ends before byte " + offsetBytes + ADVICE;
      }
      long sizeBytes = Files.size(target);
      return sizeBytes == 0
          ? "is empty; check the name, or format it with mkfs.cffs"
          : "is too short to be C-FFS, at " + Words.count(sizeBytes, "byte") + "; check the name";
    }
    List<String> others = Signatures.find(device);
    if (!others.isEmpty()) {
      return "holds "
          + others.get(0)
          + ", and no C-FFS"
          + (offsetBytes == 0 ? advice(target, device) : ADVICE);
    }
    for (long address : Geometry.SUPERBLOCK_ADDRESSES) {
      if (hasSuperblock(device, address)) {
        return "has lost its C-FFS superblock, but a copy remains; run fsck.cffs";
      }
    }
    return "holds no C-FFS superblock, nor a copy of one" + ADVICE;
  }

  private static String advice(Path disk, Device device) throws IOException {
    for (long start : Partitions.starts(disk, device.sectorBytes())) {
      if (hasSuperblock(device, start)) {
        return "; its partition with C-FFS is at --offset " + start;
      }
    }
    return ADVICE;
  }

  private static boolean hasSuperblock(Device device, long address) throws IOException {
    byte[] sector = new byte[device.sectorBytes()];
    if (address > device.sizeBytes() - sector.length) {
      return false;
    }
    device.read(address, sector, sector.length);
    return Superblock.hasMagic(sector);
  }
}
