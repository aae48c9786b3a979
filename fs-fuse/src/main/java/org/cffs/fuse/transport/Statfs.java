package org.cffs.fuse.transport;

import org.cffs.api.Volume;

/** The counts that statfs(2) gives. */
public record Statfs(
    int blockBytes,
    long blocks,
    long freeBlocks,
    long availableBlocks,
    long files,
    long freeFiles) {
  public static Statfs of(Volume volume) {
    int block = volume.blockBytes();
    return new Statfs(
        block,
        volume.capacityBytes() / block,
        volume.freeBytes() / block,
        volume.availableBytes() / block,
        volume.files() + volume.freeFiles(),
        volume.freeFiles());
  }
}
