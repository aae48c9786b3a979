package org.cffs.mkfs.tree;

import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/**
 * The data of many files as one stream, which a thread of its own reads up to 16 MiB ahead. A
 * failure is reported when the stream has reached the file that caused it.
 */
final class ContentStream implements AutoCloseable {
  private static final int CHUNK_BYTES = 1 << 20;
  private static final int CHUNKS = 16;

  /** Nothing follows a chunk that has a failure. */
  private record Chunk(ByteBuffer bytes, @Nullable Throwable failure) {}

  private final BlockingQueue<Chunk> full = new ArrayBlockingQueue<>(CHUNKS);
  private final BlockingQueue<ByteBuffer> empty = new ArrayBlockingQueue<>(CHUNKS);
  private final Thread reader;

  /** These two belong to the reading thread. */
  private ByteBuffer filling = ByteBuffer.allocateDirect(CHUNK_BYTES);

  private int chunksMade = 1;

  private @Nullable Chunk draining;

  ContentStream(List<Content> files) {
    reader = new Thread(() -> readAll(files), "read-ahead");
    reader.setDaemon(true);
    reader.start();
  }

  /** At least one of the next bytes, valid until the next call. */
  ByteBuffer next(long mostBytes) throws IOException {
    while (draining == null || !draining.bytes.hasRemaining()) {
      if (draining != null) {
        if (draining.failure != null) {
          throw new IOException(draining.failure.getMessage(), draining.failure);
        }
        empty.add(draining.bytes.clear());
      }
      draining = take(full);
    }
    ByteBuffer bytes = draining.bytes;
    int length = (int) Math.min(mostBytes, bytes.remaining());
    ByteBuffer part = bytes.slice(bytes.position(), length);
    bytes.position(bytes.position() + length);
    return part;
  }

  @Override
  public void close() {
    reader.interrupt();
  }

  private void readAll(List<Content> files) {
    Throwable end = new EOFException("more was asked for than the files hold");
    try {
      for (Content file : files) {
        file.store().lend(descriptor -> read(file, descriptor));
      }
    } catch (IOException | RuntimeException | Error e) {
      end = e;
    }
    full.add(new Chunk(filling.flip(), end));
  }

  private void read(Content file, int descriptor) throws IOException {
    for (Content.Piece piece : file.pieces()) {
      for (long done = 0; done < piece.lengthBytes(); ) {
        if (!filling.hasRemaining()) {
          ByteBuffer next =
              chunksMade++ < CHUNKS ? ByteBuffer.allocateDirect(CHUNK_BYTES) : take(empty);
          full.add(new Chunk(filling.flip(), null));
          filling = next;
        }
        long wanted = Math.min(piece.lengthBytes() - done, filling.remaining());
        long count =
            Os.check(Os.LIBC.pread(descriptor, filling, wanted, piece.storeOffsetBytes() + done));
        if (count == 0) {
          throw new EOFException("it became shorter while the image was being made");
        }
        filling.position(filling.position() + (int) count);
        done += count;
      }
    }
  }

  private static <T> T take(BlockingQueue<T> queue) throws InterruptedIOException {
    try {
      return queue.take();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }
}
