package org.cffs.internal.commit;

import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.RequestLock;

/**
 * Writes the superblock and its copies, for the thread that has the turn to write. The copies
 * differ from the primary only while it is marked as in use, and recovery rewrites them.
 */
public final class SuperblockWriter {
  private final Superblock superblock;
  private final Disk disk;
  private final RequestLock lock;
  private volatile int state;

  public SuperblockWriter(Superblock superblock, Disk disk, RequestLock lock) {
    this.superblock = superblock;
    this.disk = disk;
    this.lock = lock;
    state = superblock.state();
  }

  /** Whether the disk has this state bit. Any thread may ask. */
  public boolean isMarked(int stateBit) {
    return (state & stateBit) != 0;
  }

  /** Sets or clears a state bit, without a flush. Returns whether that took a write. */
  public boolean mark(int stateBit, boolean set) {
    int wanted = set ? state | stateBit : state & ~stateBit;
    if (wanted == state) {
      return false;
    }
    disk.write(0, superblock.withState(wanted));
    state = wanted;
    return true;
  }

  /** Sets or clears a state bit, and flushes if that took a write. */
  public void markDurably(int stateBit, boolean set) {
    if (mark(stateBit, set)) {
      disk.flush();
    }
  }

  /**
   * Makes a changed superblock durable, and then has the open file system use it. The change takes
   * effect with the write of the primary, which is one sector and so atomic. No copy within the
   * file system ever claims more space than the primary does.
   */
  public void replace(Superblock changed) {
    markDurably(Superblock.IN_USE, true);
    long oldBytes = superblock.geometry().sizeBytes();
    long newBytes = changed.geometry().sizeBytes();
    if (newBytes != oldBytes) {
      for (long address : superblock.geometry().superblockAddresses()) {
        if (address >= newBytes) {
          disk.zero(address, superblock.geometry().blockBytes());
        }
      }
      writeCopies(changed, newBytes < oldBytes ? 0 : oldBytes);
      disk.flush();
    }
    disk.write(0, changed.withState(state));
    disk.flush();
    lock.holding(() -> superblock.become(changed));
    rewriteCopies();
    disk.flush();
  }

  /** Makes the copies agree with the primary, without a flush. */
  void rewriteCopies() {
    writeCopies(superblock, 0);
  }

  private void writeCopies(Superblock content, long fromAddress) {
    for (long address : content.geometry().superblockAddresses()) {
      if (address > 0 && address >= fromAddress) {
        disk.write(address, content.withState(0));
      }
    }
  }
}
