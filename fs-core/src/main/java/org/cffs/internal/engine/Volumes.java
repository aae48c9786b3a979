package org.cffs.internal.engine;

import org.cffs.api.Volume;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.space.Reserves;

/** Describes a file system as a {@link Volume}. */
final class Volumes {

  /** About what an empty file with a short name takes, in its directory and the locator. */
  private static final int EMPTY_FILE_BYTES = 272;

  private Volumes() {}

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
