package org.cffs.mkfs;

import java.io.IOException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import org.cffs.api.Device;
import org.jspecify.annotations.Nullable;

/**
 * Writes in order on a thread of its own, and keeps another flushing, so that the disk works while
 * the next files are laid out. A failure is reported by every later call.
 */
final class WriteBehind implements AutoCloseable {
  private static final int MAX_PENDING_BYTES = 32 << 20;
  private static final long FLUSH_INTERVAL_BYTES = 16 << 20;

  @FunctionalInterface
  private interface Request {
    void run() throws IOException;
  }

  private final Device device;
  private final ExecutorService writer = Executors.newSingleThreadExecutor();
  private final ExecutorService flusher = Executors.newSingleThreadExecutor();
  private final Semaphore room = new Semaphore(MAX_PENDING_BYTES);
  private final Semaphore notFlushing = new Semaphore(1);
  private long unflushedBytes;
  private volatile @Nullable Throwable failure;

  WriteBehind(Device device) {
    this.device = device;
  }

  /** Keeps the array. One thread at a time may call it. */
  void write(long offsetBytes, byte[] bytes) throws IOException {
    requireNoFailure();
    int share = Math.min(bytes.length, MAX_PENDING_BYTES);
    room.acquireUninterruptibly(share);
    writer.execute(() -> run(() -> device.write(offsetBytes, bytes, bytes.length), room, share));
    unflushedBytes += bytes.length;
    if (unflushedBytes >= FLUSH_INTERVAL_BYTES && notFlushing.tryAcquire()) {
      unflushedBytes = 0;
      flusher.execute(() -> run(device::flush, notFlushing, 1));
    }
  }

  /** Returns once the device has been given every write. */
  void drain() throws IOException {
    await(room, MAX_PENDING_BYTES);
    requireNoFailure();
  }

  /** Returns once every write is durable. */
  void flush() throws IOException {
    await(notFlushing, 1);
    drain();
    device.flush();
  }

  @Override
  public void close() {
    await(notFlushing, 1);
    await(room, MAX_PENDING_BYTES);
    writer.shutdown();
    flusher.shutdown();
  }

  private void run(Request request, Semaphore held, int permits) {
    try {
      request.run();
    } catch (IOException | RuntimeException | Error e) {
      failure = e;
    } finally {
      held.release(permits);
    }
  }

  private void requireNoFailure() throws IOException {
    Throwable cause = failure;
    if (cause != null) {
      throw new IOException(cause.getMessage(), cause);
    }
  }

  private static void await(Semaphore semaphore, int permits) {
    semaphore.acquireUninterruptibly(permits);
    semaphore.release(permits);
  }
}
