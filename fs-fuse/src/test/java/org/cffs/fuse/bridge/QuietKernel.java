package org.cffs.fuse.bridge;

import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Protocol;

/** A kernel that caches nothing. */
record QuietKernel(Protocol protocol) implements Kernel {
  @Override
  public void dropAttributes(long inode) {}

  @Override
  public void dropPages(long inode, long offsetBytes, long lengthBytes) {}

  @Override
  public void handOff() {}
}
