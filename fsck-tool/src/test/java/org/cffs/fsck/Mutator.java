package org.cffs.fsck;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntSupplier;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.Superblock;
import org.cffs.testing.SparseImage;

/** Turns a fuzzer's bytes into damage to one part of a sample, under right checksums. */
final class Mutator {
  /** What is damaged. All but the last have their checksums repaired. */
  enum Part {
    SUPERBLOCK,
    JOURNAL,
    DIRECTORY(BlockKind.DIRECTORY, BlockKind.BUCKET),
    EXTENT_TREE(BlockKind.EXTENT_NODE),
    ATTRIBUTES(BlockKind.ATTRIBUTES),
    TABLES(
        BlockKind.ANCHOR,
        BlockKind.EXTERNAL,
        BlockKind.LOCATOR,
        BlockKind.LOCATOR_MAP,
        BlockKind.QUOTA,
        BlockKind.SUMMARY,
        BlockKind.FREE_MAP),
    RAW;

    private final List<BlockKind> kinds;

    Part(BlockKind... kinds) {
      this.kinds = List.of(kinds);
    }
  }

  private static final int MAX_CHANGES = 8;
  private static final int BODY_CHECKSUM = 68;
  private static final long[] EDGES = {
    0,
    1,
    2,
    3,
    16,
    255,
    4096,
    65_535,
    65_537,
    1 << 30,
    1L << 31,
    1L << 32,
    1L << 35,
    1L << 47,
    1L << 60,
    Long.MAX_VALUE,
    Long.MIN_VALUE,
    -1,
    -4096,
    0x2e2e,
    '/',
    4 << 20,
    8 << 20,
    48 << 20
  };
  private static final List<String> MAPPED =
      List.of(
          "/big/one", "/big/two", "/big/sparse", "/small", "/etc/long", "/etc/far", "/wide", "/a");

  private final IntSupplier bytes;
  private final Surgeon surgeon;

  private Mutator(IntSupplier bytes, Surgeon surgeon) {
    this.bytes = bytes;
    this.surgeon = surgeon;
  }

  static SparseImage damage(Part part, IntSupplier bytes) {
    Sample sample = Sample.values()[Math.max(0, bytes.getAsInt() % 4 - 1)];
    boolean crashed = part == Part.JOURNAL || (part == Part.RAW && bytes.getAsInt() % 3 == 0);
    return Surgeon.operate(
        crashed ? sample.crashed() : sample.clean(),
        surgeon -> new Mutator(bytes, surgeon).damage(part));
  }

  private int pick(int count) {
    return (bytes.getAsInt() | (count > 256 ? bytes.getAsInt() << 8 : 0)) % count;
  }

  private <T> T pick(List<T> choices) {
    return choices.get(pick(choices.size()));
  }

  private void damage(Part part) {
    List<Long> records = surgeon.records();
    List<Inode> mapped =
        part == Part.EXTENT_TREE ? MAPPED.stream().map(surgeon::inode).toList() : List.of();
    List<Block> blocks = surgeon.blocks();
    List<List<Block>> byKind =
        part.kinds.stream().map(surgeon::blocks).filter(list -> !list.isEmpty()).toList();
    for (int left = 1 + pick(MAX_CHANGES) * pick(2); left > 0; left--) {
      switch (part) {
        case SUPERBLOCK -> damageSuperblock();
        case JOURNAL -> damageJournal(records);
        case RAW -> damageRaw(pickEvenly(blocks), blocks);
        default -> {
          if (!mapped.isEmpty() && pick(2) == 0) {
            Inode inode = pick(mapped);
            int field = pick(4) == 0 ? 32 : inode.root().offset() - inode.offset() + 4 * pick(12);
            change(inode.block(), inode.offset() + field);
          } else {
            damageBlock(pickEvenly(pick(byKind)));
          }
        }
      }
    }
  }

  /** Keeps the one wide directory from taking most of the damage. */
  private Block pickEvenly(List<Block> blocks) {
    long owner = pick(blocks.stream().map(Block::owner).distinct().toList());
    return pick(blocks.stream().filter(block -> block.owner() == owner).toList());
  }

  private void damageBlock(Block block) {
    int offset = offsetIn(block);
    change(block, offset);
    if (block.is(BlockKind.ANCHOR) && pick(4) > 0) {
      surgeon.anchors(anchor -> anchor.block().putLong(offset, block.getLong(offset)));
    }
  }

  /** Mostly near bytes that are in use, and never the checksum or the address. */
  private int offsetIn(Block block) {
    List<Integer> used = new ArrayList<>();
    for (int offset = 16; offset < block.size() - 24; offset += Long.BYTES) {
      if (block.getLong(offset) != 0 || offset < 128) {
        used.add(offset);
      }
    }
    return pick(used) + (pick(2) == 0 ? 4 * pick(4) : pick(16));
  }

  private void change(Block block, int offset) {
    switch (pick(8)) {
      case 0 -> block.putByte(offset, bytes.getAsInt());
      case 1 -> block.putByte(offset, block.getByte(offset) ^ 1 << pick(8));
      case 2 -> block.putInt(offset, block.getInt(offset) + pick(5) - 2);
      case 3 ->
          block.putLong(offset, block.getLong(offset) + (pick(33) - 16) * 512L * (1 + 7 * pick(2)));
      case 4 -> block.putInt(offset, (int) EDGES[pick(EDGES.length)]);
      case 5 -> block.putLong(offset, EDGES[pick(EDGES.length)]);
      case 6 -> block.putLong(offset, pick(2) == 0 ? pick(64) : pick(surgeon.blocks()).address());
      default -> {
        Block source = pick(2) == 0 ? block : pickEvenly(surgeon.blocks());
        int from = pick(2) == 0 ? offsetIn(source) : Math.max(16, offset - 8 * pick(64));
        int room = Math.min(block.size() - offset, source.size() - from);
        block.putBytes(offset, source.bytes(), from, Math.min(room, 8 * pick(30)));
      }
    }
  }

  private void damageSuperblock() {
    List<Long> addresses = Geometry.SUPERBLOCK_ADDRESSES.subList(0, 1 + pick(3));
    Block changed = new Block(surgeon.disk.get(0, Superblock.BYTES));
    change(changed, 12 + (pick(2) == 0 ? 4 * pick(32) : pick(180)));
    for (long address : addresses) {
      Block copy = new Block(changed.bytes().clone());
      copy.putLong(32, address ^ changed.getLong(32));
      surgeon.disk.put(address, Surgeon.sealSuperblock(copy));
    }
  }

  private void damageJournal(List<Long> records) {
    int blockBytes = surgeon.geometry.blockBytes();
    int seed = surgeon.superblock.seed();
    int chosen = pick(records.size());
    long start = chosen == 0 ? surgeon.geometry.journalAddress() : records.get(chosen - 1);
    int length = (int) (records.get(chosen) - start);
    long address = start + (pick(3) == 0 ? 0 : (long) pick(length / blockBytes) * blockBytes);
    Block block = surgeon.raw(address);
    change(block, pick(8) == 0 ? 8 : offsetIn(block));
    surgeon.disk.put(address, surgeon.seal(block));
    Block descriptor = surgeon.raw(start);
    if (descriptor.is(JournalRecord.DESCRIPTOR) && pick(8) > 0) {
      long claimed = Math.max(blockBytes, Math.min(1 << 20, JournalRecord.lengthBytes(descriptor)));
      byte[] body = surgeon.disk.get(start + blockBytes, (int) claimed - blockBytes);
      descriptor.putInt(BODY_CHECKSUM, Block.checksum(seed, body, 0, body.length));
      surgeon.disk.put(start, surgeon.seal(descriptor));
    }
  }

  /** What a failing disk does: flipped bits, and lost, misdirected or overwritten sectors. */
  private void damageRaw(Block victim, List<Block> blocks) {
    long address =
        switch (pick(8)) {
          case 0 -> pick(surgeon.disk.writtenPages());
          case 1 -> surgeon.geometry.journalAddress() + 4096L * pick(40);
          default -> victim.address();
        };
    switch (pick(5)) {
      case 0 -> surgeon.disk.flip(address + pick(4096));
      case 1 -> surgeon.disk.zero(address + 512L * pick(8), 512);
      case 2 -> surgeon.disk.zero(address, 4096L << pick(6));
      case 3 -> surgeon.disk.put(address, pick(blocks).bytes());
      default -> {
        byte[] noise = new byte[512 << pick(5)];
        Arrays.fill(noise, (byte) bytes.getAsInt());
        surgeon.disk.put(address, noise);
      }
    }
  }
}
