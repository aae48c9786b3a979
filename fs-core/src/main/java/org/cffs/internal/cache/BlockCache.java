package org.cffs.internal.cache;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.cffs.internal.cache.CachedBlock.State;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockCheck;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Transaction;

/**
 * Checked metadata blocks by address. Only clean ones are evicted, and only between requests. A
 * block that leaves the cache has size 0, which tells a view of it that it is out of date.
 */
public final class BlockCache {
  /** What one commit journals: sealed blocks, pinned, and the addresses of those it freed. */
  public record Snapshot(List<Buffer> images, List<Long> freed) {}

  private final Superblock superblock;
  private final Transaction transaction;
  private final RangeCache ranges;
  private final Reader reader;
  private final int blockBytes;
  private final CachedBlock anchor;
  private final Long2ObjectLinkedOpenHashMap<CachedBlock> clean =
      new Long2ObjectLinkedOpenHashMap<>();
  private final Long2ObjectLinkedOpenHashMap<CachedBlock> lazy =
      new Long2ObjectLinkedOpenHashMap<>();
  private final Long2ObjectLinkedOpenHashMap<CachedBlock> dirty =
      new Long2ObjectLinkedOpenHashMap<>();
  private final Long2ObjectLinkedOpenHashMap<CachedBlock> fresh =
      new Long2ObjectLinkedOpenHashMap<>();
  private final LongArrayList freed = new LongArrayList();
  private boolean changingLazily;

  /** Starts with the anchor, which is never evicted. */
  public BlockCache(
      Superblock superblock,
      Transaction transaction,
      RangeCache ranges,
      Reader reader,
      byte[] anchor) {
    this.superblock = superblock;
    this.transaction = transaction;
    this.ranges = ranges;
    this.reader = reader;
    blockBytes = superblock.geometry().blockBytes();
    long address = superblock.geometry().anchorAddresses().get(0);
    this.anchor = new CachedBlock(this, anchor, address, State.CLEAN);
  }

  public Anchor anchor() {
    return new Anchor(anchor);
  }

  /** The block at an address, which must be the one named. */
  public CachedBlock get(long address, BlockId id, ReadKind access, long moreBytes) {
    CachedBlock block = clean.getAndMoveToLast(address);
    if (block == null) {
      block = dirty.get(address);
    }
    if (block == null) {
      block = fresh.get(address);
    }
    if (block == null) {
      block = lazy.get(address);
    }
    if (block == null) {
      byte[] bytes = new byte[blockBytes];
      reader.read(address, blockBytes, ByteBuffer.wrap(bytes), access, moreBytes);
      block = new CachedBlock(this, bytes, address, State.CLEAN);
      BlockCheck.verify(superblock, block, address, id);
      clean.put(address, block);
    }
    if (!block.is(id)) {
      throw new DamageException("the block at byte " + address + " has two owners");
    }
    return block;
  }

  /** Takes in a new block, which has no place yet. */
  public CachedBlock adopt(Block block) {
    return new CachedBlock(this, block.bytes(), CachedBlock.NOWHERE, State.FRESH);
  }

  /** Gives a block its place, in space that was free. */
  public void place(CachedBlock block, long address) {
    DamageException.require(
        !clean.containsKey(address)
            && !lazy.containsKey(address)
            && !dirty.containsKey(address)
            && !fresh.containsKey(address),
        "a block in use is marked as free");
    move(block, address, State.FRESH);
  }

  /** Takes a block from its place, which the caller frees. */
  public void displace(CachedBlock block) {
    if (block.state != State.FRESH) {
      freed.add(block.place);
      transaction.onUndo(freed::popLong);
    }
    move(block, CachedBlock.NOWHERE, State.FRESH);
  }

  /** Forgets a block for good. If it has a place, the caller frees that. */
  public void discard(CachedBlock block) {
    if (block.isPlaced()) {
      displace(block);
    }
    transaction.afterwards(block::leaveCache);
  }

  /** Forgets whichever block is at an address, without reading it. */
  public void discardAt(long address) {
    for (State state : State.values()) {
      CachedBlock block = blocksThatAre(state).get(address);
      if (block != null) {
        discard(block);
        return;
      }
    }
    freed.add(address);
    transaction.onUndo(freed::popLong);
  }

  /** Evicts the cached bytes of a range that has been freed, to make room for useful ones. */
  public void noteFreed(long address, long lengthBytes) {
    ranges.noteFreed(address, address + lengthBytes);
  }

  void beforeChange(CachedBlock block, int offset, int length) {
    transaction.save(block.bytes(), offset, length);
    State state = changingLazily ? State.LAZY : State.DIRTY;
    if (block.state == State.CLEAN || (block.state == State.LAZY && state == State.DIRTY)) {
      move(block, block.place, state);
    }
  }

  private void move(CachedBlock block, long place, State state) {
    long oldPlace = block.place;
    State oldState = block.state;
    setPlaceAndState(block, place, state);
    transaction.onUndo(() -> setPlaceAndState(block, oldPlace, oldState));
  }

  private void setPlaceAndState(CachedBlock block, long place, State state) {
    blocksThatAre(block.state).remove(block.place);
    block.place = place;
    block.state = state;
    if (block.isPlaced() && (block != anchor || state != State.CLEAN)) {
      blocksThatAre(state).put(place, block);
    }
  }

  private Long2ObjectLinkedOpenHashMap<CachedBlock> blocksThatAre(State state) {
    return switch (state) {
      case CLEAN -> clean;
      case LAZY -> lazy;
      case DIRTY -> dirty;
      case FRESH -> fresh;
    };
  }

  /**
   * Makes a change that is written only along with another, or after {@link #dirtyOneLazyBlock}.
   */
  public void changeLazily(Runnable change) {
    changingLazily = true;
    try {
      change.run();
    } finally {
      changingLazily = false;
    }
  }

  /** Puts one lazily changed block into the next commit, or says that there is none. */
  public boolean dirtyOneLazyBlock() {
    if (lazy.isEmpty()) {
      return false;
    }
    CachedBlock block = lazy.get(lazy.firstLongKey());
    move(block, block.place, State.DIRTY);
    return true;
  }

  /** Whether a block has been given this place, and is not yet on its way there. */
  public boolean isFresh(long address) {
    return fresh.containsKey(address);
  }

  /** How many blocks the next commit would journal. */
  public int dirtyBlocks() {
    return dirty.size();
  }

  public long changedBytes() {
    return (long) (dirty.size() + fresh.size()) * blockBytes;
  }

  public long lazyBytes() {
    return (long) lazy.size() * blockBytes;
  }

  public long heldBytes() {
    return (long) clean.size() * blockBytes + lazyBytes() + changedBytes();
  }

  public void trim(long limitBytes) {
    while (!clean.isEmpty() && heldBytes() > limitBytes) {
      clean.removeFirst().leaveCache();
    }
  }

  /** Seals every changed block, between requests. Fresh ones join the outgoing data. */
  public Snapshot snapshot(long commit) {
    int seed = superblock.seed();
    List<Buffer> images = new ArrayList<>();
    if (anchor.state == State.DIRTY) {
      long mirror = superblock.geometry().anchorAddresses().get(1);
      images.add(ranges.put(mirror, anchor.sealed(seed, mirror, commit)));
    }
    for (CachedBlock block : List.copyOf(dirty.values())) {
      images.add(ranges.put(block.place, block.sealed(seed, block.place, commit)));
      setPlaceAndState(block, block.place, State.CLEAN);
    }
    for (CachedBlock block : List.copyOf(fresh.values())) {
      ranges.writeOnce(block.place, block.sealed(seed, block.place, commit));
      setPlaceAndState(block, block.place, State.CLEAN);
    }
    Snapshot snapshot = new Snapshot(images, List.copyOf(freed));
    freed.clear();
    return snapshot;
  }
}
