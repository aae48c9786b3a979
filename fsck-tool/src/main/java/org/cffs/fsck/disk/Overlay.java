package org.cffs.fsck.disk;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongPredicate;
import org.cffs.api.Device;
import org.cffs.fsck.problem.Findings;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.Replay;
import org.cffs.internal.format.Superblock;
import org.jspecify.annotations.Nullable;

/**
 * The file system as the journal leaves it, plus changes that exist only in memory. Changing a
 * block that was read from here is all it takes to stage it. There is one object for an address for
 * as long as anybody holds it, and unchanged blocks that nobody holds take no memory.
 */
public final class Overlay {
  /** Data to be copied into free space, or zeros if the source is {@link #ZEROS}. */
  public record Copy(long from, long to, long lengthBytes) {
    public static final long ZEROS = -1;
  }

  private final Superblock superblock;
  private final ReadCache disk;
  private final Replay replay;
  private final Long2ObjectMap<WeakReference<Block>> held = new Long2ObjectOpenHashMap<>();
  private final SortedMap<Long, Block> staged = new TreeMap<>();
  private final LongSet early = new LongOpenHashSet();
  private final LongSet fresh = new LongOpenHashSet();
  private final List<Copy> copies = new ArrayList<>();

  private final class Staging extends Block {
    private final long home;

    Staging(long home, byte[] bytes) {
      super(bytes);
      this.home = home;
    }

    @Override
    protected void beforeChange(int offset, int length) {
      staged.put(home, this);
    }
  }

  public Overlay(Device device, Superblock superblock, Findings findings) throws IOException {
    this.superblock = superblock;
    disk = new ReadCache(device, superblock.geometry().sizeBytes());
    replay = new JournalReader(superblock, disk).read(device, findings);
  }

  public Superblock superblock() {
    return superblock;
  }

  /** Whatever lies at the address, unchecked. */
  public Block peek(long address) {
    WeakReference<Block> reference = held.get(address);
    Block block = reference == null ? null : reference.get();
    if (block == null) {
      byte[] image = replay.images().get(address);
      byte[] bytes = image == null ? new byte[superblock.geometry().blockBytes()] : image.clone();
      if (image == null) {
        disk.read(address, bytes, 0, bytes.length);
      }
      block = new Staging(address, bytes);
    }
    return block;
  }

  /** Whether a block from {@link #peek} is metadata that belongs there. */
  public boolean isIntact(Block block, long address) {
    return block.address() == address
        && (staged.containsKey(address) || block.hasValidChecksum(superblock.seed()));
  }

  /** The block, if it is intact and has this identity. */
  public @Nullable Block read(long address, BlockId id) {
    Block block = peek(address);
    return block.is(id) && isIntact(block, address) ? hold(address, block) : null;
  }

  /** A block that {@link #read} has accepted before. */
  public Block reread(long address) {
    return hold(address, peek(address));
  }

  private Block hold(long address, Block block) {
    held.put(address, new WeakReference<>(block));
    return block;
  }

  /** File data, which the journal never holds. */
  public void readData(long address, byte[] into, int offset, int length) {
    disk.read(address, into, offset, length);
  }

  public static boolean haveSameContent(Block one, Block other) {
    int from = Block.HEADER_BYTES;
    return one.count() == other.count()
        && Arrays.equals(one.bytes(), from, one.size(), other.bytes(), from, other.size());
  }

  /** Stages a copy of a block at an address, over whatever is there. */
  public void put(long address, Block content) {
    byte[] sealed = content.sealed(superblock.seed(), address, replay.nextCommit() - 1);
    reread(address).putBytes(0, sealed, 0, sealed.length);
  }

  /** Likewise, in newly allocated space. */
  public void putFresh(long address, Block content) {
    put(address, content);
    fresh.add(address);
  }

  /** Has a block reach the disk no later than those from which it takes over inodes. */
  public void writeEarly(long address) {
    early.add(address);
  }

  public void copy(Copy copy) {
    copies.add(copy);
  }

  /** Whether a block claims a commit that the journal has not reached. */
  public boolean isFromTheFuture(Block block) {
    return Long.compareUnsigned(block.commit(), replay.nextCommit()) >= 0;
  }

  /** The addresses that replaying the journal will write. Removing one spares it. */
  public Set<Long> journalled() {
    return replay.images().keySet();
  }

  /** Drops the staged blocks that have since been freed. */
  public void retain(LongPredicate inUse) {
    staged.keySet().removeIf(address -> !inUse.test(address));
  }

  /** Forgets what a survey changed, before any space was allocated. */
  public void revert() {
    staged.clear();
    held.clear();
  }

  Replay replay() {
    return replay;
  }

  SortedMap<Long, Block> staged() {
    return staged;
  }

  List<Copy> copies() {
    return copies;
  }

  boolean isFresh(long address) {
    return fresh.contains(address);
  }

  boolean isEarly(long address) {
    return early.contains(address);
  }
}
