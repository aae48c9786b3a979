package org.cffs.control;

/** Counts and traces one kind of FUSE call. A call begins and ends on the same thread. */
public interface Call {
  void begin(long inode, int pid);

  /** The errno is positive, or 0 for success. */
  void end(int errno);
}
