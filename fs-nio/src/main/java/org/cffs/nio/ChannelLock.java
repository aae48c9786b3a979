package org.cffs.nio;

import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;

/** A lock on part of a file. It ends when it is released or its channel is closed. */
final class ChannelLock extends FileLock {
  private volatile boolean released;

  ChannelLock(FileChannel channel, long position, long size, boolean shared) {
    super(channel, position, extent(position, size), shared);
  }

  ChannelLock(AsynchronousFileChannel channel, long position, long size, boolean shared) {
    super(channel, position, extent(position, size), shared);
  }

  /** A size of 0 means all that follows the position. */
  private static long extent(long position, long size) {
    return size == 0 ? Long.MAX_VALUE - Math.max(0, position) : size;
  }

  @Override
  public boolean isValid() {
    return !released && acquiredBy().isOpen();
  }

  @Override
  public void release() throws ClosedChannelException {
    if (!acquiredBy().isOpen()) {
      throw new ClosedChannelException();
    }
    released = true;
  }
}
