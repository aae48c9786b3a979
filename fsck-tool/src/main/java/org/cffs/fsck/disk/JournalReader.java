package org.cffs.fsck.disk;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.cffs.api.Device;
import org.cffs.fsck.problem.Findings;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DataChecksum;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.Replay;
import org.cffs.internal.format.Superblock;
import org.jspecify.annotations.Nullable;

/**
 * Reads the journal, even a damaged one. Each image carries its own checksum, address and commit,
 * so the newest intact image of each block is kept. The survey then discards those that lie over
 * data, which does the work of any revocations that were lost.
 */
final class JournalReader {
  /** Higher numbers would leave too little room to count on. */
  private static final long MAX_COMMIT = 1L << 62;

  private final Superblock superblock;
  private final Geometry geometry;
  private final ReadCache disk;

  JournalReader(Superblock superblock, ReadCache disk) {
    this.superblock = superblock;
    this.geometry = superblock.geometry();
    this.disk = disk;
  }

  Replay read(Device device, Findings findings) throws IOException {
    try {
      Replay replay = Replay.read(device, superblock);
      DamageException.require(
          replay.nextCommit() > 0 && replay.nextCommit() <= MAX_COMMIT,
          "its commit number is impossible");
      return replay;
    } catch (DamageException e) {
      findings.add(Problem.JOURNAL, String.valueOf(e.getMessage()));
      return salvage(device);
    }
  }

  private Replay salvage(Device device) throws IOException {
    List<Block> blocks = new ArrayList<>();
    long lastCommit = 0;

    for (long at = geometry.journalAddress(); at < end(); at += geometry.blockBytes()) {
      Block block = block(at);
      // Numbers only rise, so a lower one is left over from an earlier lap or a torn commit.
      if (isIntact(block) && block.commit() >= lastCommit) {
        blocks.add(block);
        lastCommit = block.commit();
      }
    }
    // The last record may be one that a crash tore, and that so never happened.
    Map<Long, byte[]> data = dataIfWhole(device, blocks, lastCommit);
    long lastKept = data != null ? lastCommit : lastCommit - 1;
    SortedMap<Long, byte[]> images = new TreeMap<>();
    if ((superblock.state() & Superblock.IN_USE) != 0) {
      for (Block block : blocks) {
        if (block.commit() <= lastKept
            && isImage(block)
            && block.commit() >= commitAt(block.address())) {
          images.put(block.address(), block.bytes());
        }
      }
    }
    for (long anchor : geometry.anchorAddresses()) {
      lastCommit = Math.max(lastCommit, commitAt(anchor));
    }
    return new Replay(images, data == null ? Map.of() : data, lastCommit + 1, 0);
  }

  private long end() {
    return geometry.journalAddress() + geometry.journalBytes();
  }

  private boolean isIntact(Block block) {
    return block.commit() > 0
        && block.commit() < MAX_COMMIT
        && block.hasValidChecksum(superblock.seed());
  }

  /** A commit's checksummed data, or null unless that, its descriptor and its images are intact. */
  private @Nullable Map<Long, byte[]> dataIfWhole(Device device, List<Block> blocks, long commit)
      throws IOException {
    List<Block> record =
        blocks.stream()
            .filter(block -> block.commit() == commit && !block.is(JournalRecord.HEAD))
            .toList();
    boolean whole =
        !record.isEmpty()
            && record.get(0).is(JournalRecord.DESCRIPTOR)
            && record.get(0).count() < record.size();
    try {
      return whole ? DataChecksum.readData(device, superblock, record.get(0)) : null;
    } catch (DamageException impossibleChecksums) {
      return null;
    }
  }

  private boolean isImage(Block block) {
    long address = block.address();
    return geometry.holdsBlock(address)
        && !Geometry.SUPERBLOCK_ADDRESSES.contains(address)
        && (address < geometry.journalAddress() || address >= end());
  }

  private long commitAt(long address) {
    Block home = block(address);
    return home.address() == address && isIntact(home) ? home.commit() : 0;
  }

  private Block block(long address) {
    byte[] bytes = new byte[geometry.blockBytes()];
    disk.read(address, bytes, 0, bytes.length);
    return new Block(bytes);
  }
}
