package org.cffs.internal.commit;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Feature;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.BlockCache.Snapshot;
import org.cffs.internal.cache.Buffer;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.format.DataChecksum;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.space.FreeMaps;
import org.cffs.internal.space.FreeMaps.Hold;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a commit can do without the flush between its data and its record. The record
 * then carries the data's checksums, and replay drops the last record if they do not match. So
 * nothing may change those bytes until a later record is durable, or a commit that was acknowledged
 * would be lost.
 */
final class OneFlush {

  private final Superblock superblock;
  private final RangeCache ranges;
  private final FreeMaps maps;

  OneFlush(Superblock superblock, RangeCache ranges, FreeMaps maps) {
    this.superblock = superblock;
    this.ranges = ranges;
    this.maps = maps;
  }

  /**
   * Whether the queued bytes are few, and will stay as they are. Large files are overwritten in
   * place, and space that this commit frees can be reused before the next. It needs the lock.
   */
  boolean suits(Snapshot snapshot, List<Hold> freed) {
    if (!superblock.has(Feature.ONEFLUSH)
        || ranges.queuesOverwritable()
        || ranges.unwrittenBytes() > DataChecksum.MAX_TOTAL_BYTES
        || snapshot.freed().size() > DataChecksum.MAX_REVOKED
        || maps.keptBytes() > 0) {
      return false;
    }
    for (Hold hold : freed) {
      Range range = hold.range(superblock.geometry());
      if (ranges.isQueued(range.offsetBytes(), range.lengthBytes())) {
        return false;
      }
    }
    return true;
  }

  /** One checksum for each run of adjacent buffers, or null if a record cannot hold so many. */
  @Nullable List<DataChecksum> checksums(List<Buffer> data) {
    List<List<Buffer>> runs = Disk.runs(data);
    if (runs.size() > DataChecksum.MAX_COUNT) {
      return null;
    }
    List<DataChecksum> checksums = new ArrayList<>();
    for (List<Buffer> run : runs) {
      checksums.add(
          DataChecksum.of(
              superblock, run.get(0).address(), run.stream().map(Buffer::bytes).toList()));
    }
    return checksums;
  }
}
