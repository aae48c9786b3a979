package org.cffs.fuse.wire;

/** What a {@link Handler} can do about the kernel besides answering it. */
public interface Kernel {
  Protocol protocol();

  /** Makes the kernel ask for the inode's attributes again. */
  void dropAttributes(long inode);

  /**
   * Makes the kernel write back and forget the inode's cached pages in a range, and waits for that.
   * Returns false if it could not, as when half of the threads are waiting here.
   */
  boolean dropPages(long inode, long offsetBytes, long lengthBytes);

  /** Lets another thread take the next requests, since this one will be busy for long. */
  void handOff();
}
