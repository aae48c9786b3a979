package org.cffs.internal.journal;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.cffs.internal.cache.BlockCache.Snapshot;
import org.cffs.internal.cache.Buffer;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.format.DataChecksum;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.Replay;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.RequestLock;

/**
 * Appends commits until the journal is full, then writes the newest copy of each block home and
 * starts again. It is used by the one thread that is committing, without the lock.
 */
public final class Journal {
  private final Superblock superblock;
  private final Geometry geometry;
  private final Disk disk;
  private final Observer observer;
  private final RequestLock lock;
  private final RangeCache ranges;

  /** The committed blocks that are not home. They stay pinned, so that reads find them. */
  private final TreeMap<Long, Buffer> uncheckpointed = new TreeMap<>();

  private Map<Long, byte[]> replayedData;
  private long usedBytes;
  private long nextCommit;

  /**
   * Puts the replayed blocks into the cache. If there are any, checkpoint before the first append.
   */
  public Journal(
      Superblock superblock,
      Disk disk,
      Observer observer,
      RequestLock lock,
      RangeCache ranges,
      Replay replay) {
    this.superblock = superblock;
    this.disk = disk;
    this.observer = observer;
    this.lock = lock;
    this.ranges = ranges;
    replayedData = replay.lastData();
    nextCommit = replay.nextCommit();
    usedBytes = replay.recordBytes();
    geometry = superblock.geometry();
    replay
        .images()
        .forEach((address, image) -> uncheckpointed.put(address, ranges.put(address, image)));
  }

  /** The most blocks that one commit can hold, after the head and the longest descriptor. */
  public static long capacityBlocks(Geometry geometry) {
    long blocks = geometry.journalBytes() / geometry.blockBytes();
    return blocks
        - 1
        - JournalRecord.lengthBytes(geometry.blockBytes(), 0, blocks) / geometry.blockBytes();
  }

  /** Writes the last replayed record's data again, without a flush, as {@link Replay} asks. */
  public void rewriteReplayedData() {
    replayedData.forEach(disk::write);
    replayedData = Map.of();
  }

  public long nextCommit() {
    return nextCommit;
  }

  public boolean isEmpty() {
    return usedBytes == 0;
  }

  /** The memory held by committed blocks that have not been written home. */
  public long uncheckpointedBytes() {
    return (long) uncheckpointed.size() * geometry.blockBytes();
  }

  /**
   * Makes a commit durable, and returns its record's length. The data that it points to must be
   * durable already, or else be given here with its checksums.
   */
  public long append(Snapshot snapshot, List<Buffer> data, List<DataChecksum> checksums) {
    List<Buffer> images = snapshot.images();
    if (images.size() > capacityBlocks(geometry)) {
      throw new IllegalStateException(
          "a commit of " + images.size() + " blocks overflows the journal");
    }
    int blockBytes = geometry.blockBytes();
    long length = JournalRecord.lengthBytes(blockBytes, images.size(), revoked(snapshot).size());
    if (blockBytes + usedBytes + length > geometry.journalBytes()) {
      checkpoint();
    }
    List<Long> revoked = revoked(snapshot);
    long recordBytes =
        write(
            new JournalRecord(images.stream().map(Buffer::bytes).toList(), revoked, checksums),
            data);

    List<Buffer> outdated = new ArrayList<>();
    revoked.forEach(freed -> outdated.add(uncheckpointed.remove(freed)));
    for (Buffer image : images) {
      Buffer older = uncheckpointed.put(image.address(), image);
      if (older != null) {
        outdated.add(older);
      }
    }
    unpin(outdated);
    return recordBytes;
  }

  /**
   * Makes a record durable after the last, whether or not it fits. No checkpoint writes its images
   * home.
   */
  public void appendUntracked(JournalRecord record) {
    write(record, List.of());
  }

  private long write(JournalRecord record, List<Buffer> data) {
    long address = geometry.journalAddress() + geometry.blockBytes() + usedBytes;
    List<Buffer> pieces = new ArrayList<>();
    long length = 0;
    for (byte[] piece : record.pieces(superblock, address, nextCommit)) {
      pieces.add(new Buffer(address + length, piece));
      length += piece.length;
    }
    pieces.addAll(data);
    disk.writeAll(pieces);
    disk.flush();
    usedBytes += length;
    nextCommit++;
    return length;
  }

  /** Whether the newest committed copy of a block is only here, and not yet home. */
  public boolean holds(long address) {
    return uncheckpointed.containsKey(address);
  }

  private void unpin(List<Buffer> images) {
    lock.holding(() -> images.forEach(ranges::unpin));
  }

  private List<Long> revoked(Snapshot snapshot) {
    return snapshot.freed().stream().filter(uncheckpointed::containsKey).toList();
  }

  /**
   * Writes every committed block home, and empties the journal. The new head is flushed before any
   * record is appended; otherwise a crash could replay only the first of the old records.
   */
  public void checkpoint() {
    List<Buffer> images = List.copyOf(uncheckpointed.values());
    disk.writeAll(images);
    disk.flush();
    disk.write(geometry.journalAddress(), JournalRecord.head(superblock, nextCommit));
    disk.flush();
    observer.saw(Event.CHECKPOINT, 0, uncheckpointedBytes());
    uncheckpointed.clear();
    usedBytes = 0;
    unpin(images);
  }
}
