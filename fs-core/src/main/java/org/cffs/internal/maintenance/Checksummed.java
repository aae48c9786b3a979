package org.cffs.internal.maintenance;

import java.util.List;
import org.cffs.api.Layout.Range;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockCheck;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Superblock;
import org.jspecify.annotations.Nullable;

/**
 * Something on the disk that has a checksum: a metadata block, or the content of a small file.
 *
 * @param inode its owner, or 0 for a part of a cylinder group's header
 * @param position where {@link ChecksumFinder#find} meets it again
 * @param id a block's identity, or null for content
 * @param checksum of the content's first {@code sizeBytes}
 */
record Checksummed(
    long inode,
    long position,
    List<Range> ranges,
    @Nullable BlockId id,
    int sizeBytes,
    int checksum) {
  long address() {
    return ranges.get(0).offsetBytes();
  }

  /** What is wrong with the bytes that the ranges hold, or null if nothing is. */
  @Nullable String fault(Superblock superblock, byte[] bytes) {
    if (id == null) {
      boolean intact =
          bytes.length >= sizeBytes
              && Block.checksum(superblock.seed(), bytes, 0, sizeBytes) == checksum;
      return intact ? null : "its content fails its checksum";
    }
    try {
      BlockCheck.verify(superblock, new Block(bytes), address(), id);
      return null;
    } catch (DamageException e) {
      return e.getMessage();
    }
  }
}
