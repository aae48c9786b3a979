package org.cffs.internal.maintenance;

import java.util.Collections;
import java.util.List;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.commit.SuperblockWriter;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Runner;
import org.cffs.internal.space.FreeMapResize;

/**
 * Changes the journal's length. That changes both the superblock and the free maps, and a crash
 * must not part them. So the maps for the shorter journal are written home, and those for the
 * longer go into a record that lies past the shorter one's end. Replay sees that record only under
 * the superblock with the longer journal, which makes the superblock's one sector the switch.
 */
public final class JournalResize {
  private static final int MAX_FILLER_BYTES = 1 << 20;

  /** The sealed free maps that cover the range between the two ends, under either length. */
  private record Maps(List<byte[]> shorter, List<byte[]> longer) {}

  private final Superblock superblock;
  private final Geometry geometry;
  private final SuperblockWriter superblocks;
  private final Runner requests;
  private final Disk disk;
  private final Journal journal;
  private final FreeMapResize maps;

  public JournalResize(
      Superblock superblock,
      SuperblockWriter superblocks,
      Runner requests,
      Disk disk,
      Journal journal,
      FreeMapResize maps) {
    this.superblock = superblock;
    this.geometry = superblock.geometry();
    this.superblocks = superblocks;
    this.requests = requests;
    this.disk = disk;
    this.journal = journal;
    this.maps = maps;
  }

  /** What the journal would take in, or give up, to have this length. */
  Range difference(long journalBytes) {
    long shorterBytes = Math.min(journalBytes, geometry.journalBytes());
    return new Range(
        geometry.journalAddress() + shorterBytes, Math.abs(journalBytes - geometry.journalBytes()));
  }

  /**
   * Changes the length. The caller has the turn, the file system is frozen and clean, and any space
   * that the journal gains is free.
   */
  void run(long journalBytes) {
    boolean grows = journalBytes > geometry.journalBytes();
    Range difference = difference(journalBytes);
    superblocks.markDurably(Superblock.IN_USE, true);
    if (grows) {
      disk.zero(difference.offsetBytes(), difference.lengthBytes());
    }
    fill(difference.offsetBytes() - geometry.journalAddress() - geometry.blockBytes());
    Maps versions = requests.change(Requester.WRITE_BACK, () -> changeMaps(difference, grows));
    journal.appendUntracked(new JournalRecord(versions.longer, List.of()));
    if (!grows) {
      writeHome(versions.shorter);
    }
    superblocks.replace(superblock.withJournal(journalBytes));
    if (grows) {
      writeHome(versions.longer);
    }
    journal.checkpoint();
  }

  /** Appends records that change nothing: they revoke address 0, where no block lies. */
  private void fill(long lengthBytes) {
    for (long left = lengthBytes; left > 0; left -= MAX_FILLER_BYTES) {
      long recordBytes = Math.min(left, MAX_FILLER_BYTES);
      int revoked = (int) (recordBytes - geometry.blockBytes()) / Long.BYTES;
      journal.appendUntracked(new JournalRecord(List.of(), Collections.nCopies(revoked, 0L)));
    }
  }

  /**
   * Seals both versions of the free maps. The cached maps are left right for the new length, and
   * dirty, so that none is read from the disk while it is being written.
   */
  private Maps changeMaps(Range difference, boolean grows) {
    long commit = journal.nextCommit();
    Maps versions =
        new Maps(
            seal(maps.markFixed(difference, false), commit - 1),
            seal(maps.markFixed(difference, true), commit));
    maps.markFixed(difference, grows);
    return versions;
  }

  private List<byte[]> seal(List<Block> blocks, long commit) {
    return blocks.stream()
        .map(map -> map.sealed(superblock.seed(), geometry.freeMapAddress(map.index()), commit))
        .toList();
  }

  private void writeHome(List<byte[]> images) {
    images.forEach(image -> disk.write(new Block(image).address(), image));
    disk.flush();
  }
}
