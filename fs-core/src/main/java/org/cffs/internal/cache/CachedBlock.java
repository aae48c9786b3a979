package org.cffs.internal.cache;

import org.cffs.internal.format.Block;
import org.cffs.internal.format.DirectoryBlock;

/** A metadata block in the cache. Changing it makes it dirty, and is undone with the request. */
public final class CachedBlock extends Block {
  /** The place of a block that has not been given one. */
  static final long NOWHERE = -1;

  /** How a block differs from the disk. */
  enum State {
    CLEAN,
    /** Only in access times, which no commit waits for. */
    LAZY,
    /** The next commit journals it. */
    DIRTY,
    /** Nothing on the disk points to it, so it needs no journal copy. */
    FRESH
  }

  private final BlockCache cache;
  long place;
  State state;

  /** A clean directory block's {@link DirectoryBlock#hashMask}, or 0 until that is needed. */
  private long hashMask;

  CachedBlock(BlockCache cache, byte[] bytes, long place, State state) {
    super(bytes);
    this.cache = cache;
    this.place = place;
    this.state = state;
  }

  public boolean isPlaced() {
    return place != NOWHERE;
  }

  /** Its address, which its header gives only once it has been written. */
  public long place() {
    return place;
  }

  /**
   * False if this directory block certainly has no name with this hash. That is only known for a
   * clean block, since undoing a request changes the bytes of the others without notice.
   */
  public boolean mayHold(int hash, DirectoryBlock entries) {
    if (state != State.CLEAN) {
      return true;
    }
    if (hashMask == 0) {
      hashMask = entries.hashMask();
    }
    return (hashMask >>> hash & 1) != 0;
  }

  void leaveCache() {
    release();
  }

  @Override
  protected void beforeChange(int offset, int length) {
    hashMask = 0;
    cache.beforeChange(this, offset, length);
  }
}
