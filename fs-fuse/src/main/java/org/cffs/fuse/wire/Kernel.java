package org.cffs.fuse.wire;

import org.jspecify.annotations.Nullable;

/**
 * What a {@link Handler} can do about the kernel besides answering it.
 *
 * <p>Nothing here makes the kernel drop a file's pages or a directory's names. For those it waits,
 * unkillably, until other requests have been answered. A daemon that was killed meanwhile would
 * keep /dev/fuse open for ever, and its clients would never learn that it had gone.
 */
public interface Kernel {
  Protocol protocol();

  /** Makes the kernel ask for the inode's attributes again. False if it does not hold the inode. */
  boolean dropAttributes(long inode);

  /** Makes the kernel forget its copy of a directory's listing. */
  void dropListing(long directory);

  /**
   * Looks at the kernel's pages of a file, from a page's start up to the first page that it lacks.
   * The length is at most {@link Protocol#MAX_DATA_BYTES}. Null if the kernel cannot be asked now.
   */
  @Nullable CachedPages inspect(long inode, long offsetBytes, int lengthBytes);

  /** Lets another thread take the next requests, since this one will be busy for long. */
  void handOff();
}
