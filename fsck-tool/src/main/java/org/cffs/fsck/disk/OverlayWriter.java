package org.cffs.fsck.disk;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.cffs.api.Device;
import org.cffs.fsck.disk.Overlay.Copy;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.Superblock;

/**
 * Writes a draft so that a power cut at any point leaves something that another run repairs to the
 * same effect. The errors bit is set throughout. Every block goes through the journal, so none is
 * torn: first those that nothing points to yet, then directories, inodes and the anchor, in one
 * commit if they fit, and last what can be derived from those.
 */
public final class OverlayWriter {
  private static final int COPY_BYTES = 1 << 20;
  private static final int RECORD_BYTES = 16 << 20;
  private static final List<BlockKind> DERIVED =
      List.of(
          BlockKind.FREE_MAP,
          BlockKind.SUMMARY,
          BlockKind.BUCKET,
          BlockKind.LOCATOR,
          BlockKind.LOCATOR_MAP,
          BlockKind.ORPHANS,
          BlockKind.QUOTA);

  private final Device device;
  private final Overlay draft;
  private final Superblock superblock;
  private final Geometry geometry;
  private long commit;

  public OverlayWriter(Device device, Overlay draft) {
    this.device = device;
    this.draft = draft;
    superblock = draft.superblock();
    geometry = superblock.geometry();
    commit = draft.replay().nextCommit();
  }

  /** Replays the journal, writes the draft and marks the file system clean. */
  public void write(List<Long> superblockCopies, boolean repairing) throws IOException {
    for (Map.Entry<Long, byte[]> data : draft.replay().lastData().entrySet()) {
      device.write(data.getKey(), data.getValue(), data.getValue().length);
    }
    // Either way there is a flush, so what a killed daemon wrote is durable before it goes home.
    if (repairing) {
      setState(Superblock.IN_USE | Superblock.ERRORS);
    } else {
      device.flush();
    }
    for (long address : superblockCopies) {
      superblock.withState(0).write(device, address);
    }
    checkpoint(List.copyOf(draft.replay().images().values()));
    if (repairing) {
      // A damaged journal may hold records with any number.
      device.zero(firstRecord(), geometry.journalBytes() - geometry.blockBytes());
      for (Copy copy : draft.copies()) {
        copy(copy);
      }

      device.flush();
      writeBlocks();
    }
    setState(0);
  }

  private void setState(int state) throws IOException {
    superblock.withState(state).write(device, 0);
    device.flush();
  }

  private long firstRecord() {
    return geometry.journalAddress() + geometry.blockBytes();
  }

  private void copy(Copy copy) throws IOException {
    if (copy.from() == Copy.ZEROS) {
      device.zero(copy.to(), copy.lengthBytes());
      return;
    }
    byte[] buffer = new byte[(int) Math.min(COPY_BYTES, copy.lengthBytes())];
    byte[] zeros = new byte[buffer.length];
    for (long done = 0; done < copy.lengthBytes(); done += COPY_BYTES) {
      int length = (int) Math.min(COPY_BYTES, copy.lengthBytes() - done);
      device.read(copy.from() + done, buffer, length);
      if (Arrays.equals(buffer, 0, length, zeros, 0, length)) {
        device.zero(copy.to() + done, length);
      } else {
        device.write(copy.to() + done, buffer, length);
      }
    }
  }

  private void writeBlocks() throws IOException {
    List<Block> fresh = new ArrayList<>();
    List<Block> early = new ArrayList<>();
    List<Block> primary = new ArrayList<>();
    List<Block> derived = new ArrayList<>();
    for (Map.Entry<Long, Block> staged : draft.staged().entrySet()) {
      Block block = staged.getValue();
      if (draft.isFresh(staged.getKey())) {
        fresh.add(block);
      } else if (draft.isEarly(staged.getKey())) {
        early.add(block);
      } else {
        (DERIVED.stream().anyMatch(block::is) ? derived : primary).add(block);
      }
    }
    commit(fresh);
    commit(Stream.concat(early.stream(), primary.stream()).toList());
    commit(derived);
  }

  private void commit(List<Block> blocks) throws IOException {
    int most = (int) Math.min(RECORD_BYTES, geometry.journalBytes()) / geometry.blockBytes() - 2;
    for (int from = 0; from < blocks.size(); from += most) {
      List<byte[]> images =
          blocks.subList(from, Math.min(blocks.size(), from + most)).stream()
              .map(block -> block.sealed(superblock.seed(), block.address(), commit))
              .toList();
      byte[] record =
          new JournalRecord(images, List.of()).encode(superblock, firstRecord(), commit);
      device.write(firstRecord(), record, record.length);
      device.flush();
      commit++;
      checkpoint(images);
    }
  }

  /** Writes images to their homes, and then empties the journal. */
  private void checkpoint(List<byte[]> images) throws IOException {
    for (byte[] image : images) {
      device.write(new Block(image).address(), image, image.length);
    }
    device.flush();
    device.write(
        geometry.journalAddress(), JournalRecord.head(superblock, commit), geometry.blockBytes());
    device.flush();
  }
}
