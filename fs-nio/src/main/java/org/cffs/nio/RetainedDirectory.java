package org.cffs.nio;

import java.util.concurrent.atomic.AtomicInteger;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;

/** A directory that fs-core has retained once, shared among threads until the last lets go. */
final class RetainedDirectory {
  private final FileSystem core;
  private final Stat stat;
  private final AtomicInteger holders = new AtomicInteger(1);

  /** Takes over the reference. */
  RetainedDirectory(FileSystem core, Stat stat) {
    this.core = core;
    this.stat = stat;
  }

  Stat stat() {
    return stat;
  }

  /** Only a holder may call this. */
  RetainedDirectory share() {
    holders.incrementAndGet();
    return this;
  }

  void release() {
    if (holders.decrementAndGet() == 0) {
      core.release(stat.inode(), 1);
    }
  }
}
