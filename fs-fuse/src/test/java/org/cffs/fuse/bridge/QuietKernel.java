package org.cffs.fuse.bridge;

import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Protocol;

/** A kernel that caches nothing, and either confirms that when asked to drop pages or does not. */
record QuietKernel(Protocol protocol, boolean confirms) implements Kernel {
  @Override
  public void dropAttributes(long inode) {}

  @Override
  public boolean dropPages(long inode, long offsetBytes, long lengthBytes) {
    return confirms;
  }

  @Override
  public void handOff() {}
}
