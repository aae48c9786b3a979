package org.cffs.internal.device;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/**
 * Reads and writes whole arrays through aligned native buffers, 40 MiB of them at most. Up to 4 MiB
 * go in one system call. Unlike a {@code FileChannel}, it is not closed by an interrupt.
 */
final class Transfers {
  private final List<BufferPool> pools =
      List.of(
          new BufferPool(256 << 10, 32), new BufferPool(1 << 20, 16), new BufferPool(4 << 20, 4));

  void read(Descriptor file, long offsetBytes, byte[] into, int lengthBytes) throws IOException {
    BufferPool pool = poolFor(lengthBytes);
    ByteBuffer buffer = pool.take();
    try {
      for (int done = 0; done < lengthBytes; ) {
        int step = Math.min(lengthBytes - done, pool.bufferBytes());
        int count = moved(Os.LIBC.pread(file.number(), buffer, step, offsetBytes + done));
        buffer.get(0, into, done, count);
        done += count;
      }
    } finally {
      pool.give(buffer);
    }
  }

  void write(Descriptor file, long offsetBytes, byte[] from, int lengthBytes) throws IOException {
    BufferPool pool = poolFor(lengthBytes);
    ByteBuffer buffer = pool.take();
    try {
      for (int done = 0; done < lengthBytes; ) {
        int step = Math.min(lengthBytes - done, pool.bufferBytes());
        buffer.put(0, from, done, step);
        done += moved(Os.LIBC.pwrite(file.number(), buffer, step, offsetBytes + done));
      }
    } finally {
      pool.give(buffer);
    }
  }

  private static int moved(long result) throws IOException {
    if (result == 0) {
      throw new EOFException("the target has become shorter");
    }
    if (result < 0 && Os.errno() != Os.EINTR) {
      throw new OsException(Os.errno());
    }
    return (int) Math.max(result, 0);
  }

  private BufferPool poolFor(int lengthBytes) {
    for (BufferPool pool : pools) {
      if (lengthBytes <= pool.bufferBytes()) {
        return pool;
      }
    }
    return pools.get(pools.size() - 1);
  }
}
