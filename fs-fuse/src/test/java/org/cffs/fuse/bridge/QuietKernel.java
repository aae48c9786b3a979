package org.cffs.fuse.bridge;

import java.util.BitSet;
import org.cffs.fuse.wire.CachedPages;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Protocol;
import org.jspecify.annotations.Nullable;

/** A kernel that caches nothing, and either confirms that when asked for pages or does not. */
record QuietKernel(Protocol protocol, boolean confirms) implements Kernel {
  @Override
  public boolean dropAttributes(long inode) {
    return false;
  }

  @Override
  public void dropListing(long directory) {}

  @Override
  public @Nullable CachedPages inspect(long inode, long offsetBytes, int lengthBytes) {
    return confirms ? new CachedPages(0, new BitSet()) : null;
  }

  @Override
  public void handOff() {}
}
