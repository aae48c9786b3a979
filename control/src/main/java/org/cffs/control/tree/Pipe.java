package org.cffs.control.tree;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Carries bytes from one thread to another through at most 4 MiB of memory. Each end has a stream
 * that waits and a method that does not. Bytes pass in whole chunks, so the threads seldom meet,
 * and the last of them arrive only once the writer flushes or finishes.
 */
public final class Pipe {
  private static final int CHUNK_BYTES = 256 << 10;
  private static final int MAX_CHUNKS = 16;
  private static final long CHECK_INTERVAL_MILLIS = 100;

  /** The writer has ended the bytes with a failure, whose message this has. */
  static final class SourceException extends IOException {
    private static final long serialVersionUID = 1L;

    SourceException(Throwable cause) {
      super(cause.getMessage(), cause);
    }
  }

  private final BooleanSupplier keepWaiting;
  private final Queue<ByteBuffer> full = new ArrayDeque<>();
  private final Queue<ByteBuffer> spare = new ArrayDeque<>();
  private int chunks;
  private boolean finished;
  private @Nullable Throwable failure;

  /** The writer's own chunk, which needs no lock. */
  private @Nullable ByteBuffer filling;

  /** The reader's own chunk, likewise. */
  private @Nullable ByteBuffer draining;

  /** A stream that is waiting fails soon after {@code keepWaiting} has turned false. */
  public Pipe(BooleanSupplier keepWaiting) {
    this.keepWaiting = keepWaiting;
  }

  /** Takes as many of the bytes as there is room for. */
  public void offer(ByteBuffer bytes) {
    while (bytes.hasRemaining()) {
      if (filling == null || !filling.hasRemaining()) {
        filling = exchangeFull(filling);
      }
      if (filling == null) {
        return;
      }
      transfer(bytes, filling);
    }
  }

  /** Whether {@link #offer} would take at least 256 KiB. */
  public synchronized boolean hasRoom() {
    return !spare.isEmpty() || chunks < MAX_CHUNKS;
  }

  /** Passes on what has been written, without waiting for its chunk to fill. */
  public synchronized void flush() {
    if (filling != null) {
      full.add(filling.flip());
      filling = null;
      notifyAll();
    }
  }

  /** Ends the bytes. If there is a cause, the reader's stream fails with it after the last byte. */
  public synchronized void finish(@Nullable Throwable cause) {
    flush();
    failure = cause;
    finished = true;
    notifyAll();
  }

  /** Fills the buffer with as much as has arrived. */
  public void poll(ByteBuffer into) {
    while (into.hasRemaining()) {
      if (draining == null || !draining.hasRemaining()) {
        draining = exchangeEmpty(draining);
      }
      if (draining == null) {
        return;
      }
      transfer(draining, into);
    }
  }

  /** The writing end. Closing it does nothing. */
  public OutputStream sink() {
    return new OutputStream() {
      @Override
      public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        ByteBuffer rest = ByteBuffer.wrap(bytes, offset, length);
        for (offer(rest); rest.hasRemaining(); offer(rest)) {
          await(Pipe.this::hasRoom);
        }
      }

      @Override
      public void flush() {
        Pipe.this.flush();
      }
    };
  }

  /** The reading end. Closing it does nothing. */
  public InputStream source() {
    return new InputStream() {
      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
      }

      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        ByteBuffer room = ByteBuffer.wrap(bytes, offset, length);
        for (poll(room); length > 0 && room.position() == offset; poll(room)) {
          if (!awaitChunk()) {
            return -1;
          }
        }
        return room.position() - offset;
      }
    };
  }

  /** Passes a chunk to the reader, and returns an empty one unless all are in use. */
  private synchronized @Nullable ByteBuffer exchangeFull(@Nullable ByteBuffer chunk) {
    if (chunk != null) {
      full.add(chunk.flip());
      notifyAll();
    }
    if (spare.isEmpty() && chunks < MAX_CHUNKS) {
      chunks++;
      return ByteBuffer.allocate(CHUNK_BYTES);
    }
    return spare.poll();
  }

  /** Gives a chunk back to the writer, and returns a full one if there is any. */
  private synchronized @Nullable ByteBuffer exchangeEmpty(@Nullable ByteBuffer chunk) {
    if (chunk != null) {
      spare.add(chunk.clear());
      notifyAll();
    }
    return full.poll();
  }

  /** False at the end. */
  private synchronized boolean awaitChunk() throws IOException {
    await(() -> finished || !full.isEmpty());
    if (full.isEmpty() && failure != null) {
      throw new SourceException(failure);
    }
    return !full.isEmpty();
  }

  private synchronized void await(BooleanSupplier ready) throws InterruptedIOException {
    try {
      while (!ready.getAsBoolean()) {
        if (!keepWaiting.getAsBoolean()) {
          throw new InterruptedIOException("interrupted");
        }
        wait(CHECK_INTERVAL_MILLIS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }

  private static void transfer(ByteBuffer from, ByteBuffer to) {
    int count = Math.min(from.remaining(), to.remaining());
    to.put(to.position(), from, from.position(), count).position(to.position() + count);
    from.position(from.position() + count);
  }
}
