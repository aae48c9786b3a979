package org.cffs.fsck;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.cffs.api.FileSystem;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.DirectoryBlock;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.LocatorEntry;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.format.Tables;
import org.cffs.testing.SparseImage;

/** Damages an image. It holds the blocks in use, and gives those that change a right checksum. */
final class Surgeon {
  final SparseImage disk;
  final Superblock superblock;
  final Geometry geometry;

  private final Map<Long, Block> blocks = new TreeMap<>();
  private final Map<Block, Long> changed = new LinkedHashMap<>();

  private Surgeon(SparseImage disk) throws IOException {
    this.disk = disk;
    superblock = Superblock.read(disk.device(), 0);
    geometry = superblock.geometry();
    for (long address : disk.writtenPages()) {
      if (geometry.holdsBlock(address) && !isInJournal(address)) {
        load(address);
      }
    }
  }

  static Surgeon of(SparseImage disk) {
    try {
      return new Surgeon(disk);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static SparseImage operate(SparseImage disk, Consumer<Surgeon> operation) {
    Surgeon surgeon = of(disk);
    operation.accept(surgeon);
    surgeon.changed.forEach((block, address) -> disk.put(address, surgeon.seal(block)));
    return disk;
  }

  byte[] seal(Block block) {
    return block.sealed(superblock.seed(), block.address(), block.commit());
  }

  static byte[] sealSuperblock(Block sector) {
    sector.putInt(8, Block.checksum(0, sector.bytes(), 12, Superblock.BYTES - 12));
    return sector.bytes();
  }

  private boolean isInJournal(long address) {
    return address >= geometry.journalAddress()
        && address < geometry.journalAddress() + geometry.journalBytes();
  }

  private void load(long address) {
    Block block =
        new Block(disk.get(address, geometry.blockBytes())) {
          @Override
          protected void beforeChange(int offset, int length) {
            changed.put(this, address);
          }
        };
    long zone = geometry.zoneOf(address);
    int bit = (int) ((address - geometry.zoneStart(zone)) / geometry.fragmentBytes());
    if (block.address() == address
        && block.hasValidChecksum(superblock.seed())
        && new Bitmap(raw(geometry.freeMapAddress(zone))).get(bit)) {
      blocks.put(address, block);
    }
  }

  Block raw(long address) {
    return new Block(disk.get(address, geometry.blockBytes()));
  }

  List<Block> blocks() {
    return List.copyOf(blocks.values());
  }

  List<Block> blocks(BlockKind kind) {
    return blocks.values().stream().filter(block -> block.is(kind)).toList();
  }

  Block block(BlockKind kind) {
    return blocks(kind).get(0);
  }

  Block block(BlockKind kind, String owner) {
    long number = number(owner);
    return blocks(kind).stream().filter(block -> block.owner() == number).findFirst().orElseThrow();
  }

  void destroy(Block block) {
    disk.zero(block.address(), block.size());
  }

  void anchors(Consumer<Anchor> change) {
    blocks(BlockKind.ANCHOR).forEach(block -> change.accept(new Anchor(block)));
  }

  DirectoryBlock records(Block block) {
    return new DirectoryBlock(block, superblock.embedsInodes());
  }

  long number(String path) {
    return path.isEmpty() ? FileSystem.ROOT : entry(path).inode().number();
  }

  DirectoryEntry entry(String path) {
    long directory = number(path.substring(0, path.lastIndexOf('/')));
    return blocks(BlockKind.DIRECTORY).stream()
        .filter(block -> block.owner() == directory)
        .flatMap(block -> records(block).entries().stream())
        .filter(entry -> Arrays.equals(entry.name(), PathView.name(path)))
        .findFirst()
        .orElseThrow();
  }

  /** Adds a name, which is yet to be given an inode, to the first block of its directory. */
  DirectoryEntry insert(String directory, String name) {
    byte[] bytes = PathView.bytes(name);
    return records(block(BlockKind.DIRECTORY, directory)).insert(bytes, superblock.hash(bytes));
  }

  void remove(String path) {
    DirectoryEntry entry = entry(path);
    records(entry.block()).remove(entry);
  }

  Inode inode(String path) {
    DirectoryEntry entry = entry(path);
    long number = entry.inode().number();
    return entry.isEmbedded()
        ? entry.inode()
        : Tables.externalSlot(
            at(BlockKind.EXTERNAL, Tables.externalBlock(geometry, number)), number);
  }

  LocatorEntry locatorEntry(long number) {
    long index = Tables.locatorBlock(geometry, Tables.locatorPage(geometry, number));
    return LocatorEntry.of(at(BlockKind.LOCATOR, index), number);
  }

  Block at(BlockKind kind, long index) {
    return blocks(kind).stream().filter(block -> block.index() == index).findFirst().orElseThrow();
  }

  long dataAddress(String path) {
    return inode(path).root().get(0).address();
  }

  /** The addresses of the journal's records, and then the address after the last. */
  List<Long> records() {
    List<Long> addresses = new ArrayList<>();
    long commit = raw(geometry.journalAddress()).commit();
    long address = geometry.journalAddress() + geometry.blockBytes();
    for (; raw(address).is(JournalRecord.DESCRIPTOR) && raw(address).commit() == commit; commit++) {
      addresses.add(address);
      address += JournalRecord.lengthBytes(raw(address));
    }
    addresses.add(address);
    return addresses;
  }
}
