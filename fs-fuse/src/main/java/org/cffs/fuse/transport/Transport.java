package org.cffs.fuse.transport;

import org.cffs.internal.calls.OpenFileSystem;

/**
 * A way to serve a file system to the kernel. The daemon calls {@link #mount}, then {@link
 * #awaitEnd}, then closes the file system, and last calls {@link #close}.
 */
public interface Transport extends AutoCloseable {
  /**
   * Returns once programs can use the mount, which other threads serve from then on.
   *
   * @throws MountException with nothing mounted
   */
  void mount(OpenFileSystem fileSystem, MountSpec spec);

  /** Returns when the mount has ended: no call on the file system is under way, or will be made. */
  void awaitEnd();

  /**
   * Makes {@link #awaitEnd} return, even if files are still open, once the write-backs that the
   * kernel has queued are done. The daemon calls this from another thread, after it has detached
   * the mount point.
   */
  void stop();

  WriteBackCounter writeBacks();

  /** Hears that the calling thread is about to wait for the disk. It must not block. */
  default void aboutToWait() {}

  /** The calling thread is about to wait until the file system thaws. */
  default void aboutToWaitForThaw() {}

  /** Lets go of the kernel, which may have kept umount waiting until now. */
  @Override
  void close();
}
