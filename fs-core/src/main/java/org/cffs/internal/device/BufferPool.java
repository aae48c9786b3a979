package org.cffs.internal.device;

import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;

/** A bounded number of native buffers of one size, aligned for direct I/O and made on demand. */
final class BufferPool {
  private static final int ALIGNMENT_BYTES = 4096;

  private final int bufferBytes;
  private final Semaphore unused;
  private final Deque<ByteBuffer> idle = new ConcurrentLinkedDeque<>();

  BufferPool(int bufferBytes, int count) {
    this.bufferBytes = bufferBytes;
    this.unused = new Semaphore(count);
  }

  int bufferBytes() {
    return bufferBytes;
  }

  /** Waits while all are in use. */
  ByteBuffer take() {
    ByteBuffer buffer = null;
    unused.acquireUninterruptibly();
    try {
      buffer = idle.poll();
      if (buffer == null) {
        buffer =
            ByteBuffer.allocateDirect(bufferBytes + ALIGNMENT_BYTES).alignedSlice(ALIGNMENT_BYTES);
      }
      return buffer;
    } finally {
      if (buffer == null) {
        unused.release();
      }
    }
  }

  void give(ByteBuffer buffer) {
    idle.push(buffer);
    unused.release();
  }
}
