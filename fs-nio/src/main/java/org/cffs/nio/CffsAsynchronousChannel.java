package org.cffs.nio;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.CompletionHandler;
import java.nio.channels.FileLock;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** A file handle whose reads and writes run on an executor. */
final class CffsAsynchronousChannel extends AsynchronousFileChannel {
  /** For channels that are opened without an executor. Its threads end when they are idle. */
  private static final Executor SHARED_EXECUTOR =
      Executors.newCachedThreadPool(
          task -> {
            Thread thread = new Thread(task, "cffs-asynchronous");
            thread.setDaemon(true);
            return thread;
          });

  private final FileHandle handle;
  private final Executor executor;

  private CffsAsynchronousChannel(FileHandle handle, Executor executor) {
    this.handle = handle;
    this.executor = executor;
  }

  static CffsAsynchronousChannel open(CffsPath path, OpenFlags flags, @Nullable Executor executor)
      throws IOException {
    return new CffsAsynchronousChannel(
        path.getFileSystem().openInodes().open(path, flags),
        Objects.requireNonNullElse(executor, SHARED_EXECUTOR));
  }

  @Override
  public long size() throws IOException {
    return handle.size();
  }

  @Override
  public AsynchronousFileChannel truncate(long sizeBytes) throws IOException {
    FileHandle.requireNotNegative(sizeBytes, "size");
    handle.requireWritable();
    handle.truncate(sizeBytes);
    return this;
  }

  @Override
  public void force(boolean metaData) throws IOException {
    handle.force();
  }

  @Override
  public FileLock tryLock(long offsetBytes, long sizeBytes, boolean shared) throws IOException {
    return handle.lock(shared, () -> new ChannelLock(this, offsetBytes, sizeBytes, shared));
  }

  @Override
  public Future<FileLock> lock(long offsetBytes, long sizeBytes, boolean shared) {
    try {
      return CompletableFuture.completedFuture(tryLock(offsetBytes, sizeBytes, shared));
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public <A> void lock(
      long offsetBytes,
      long sizeBytes,
      boolean shared,
      A attachment,
      CompletionHandler<FileLock, ? super A> handler) {
    requireNonNull(handler);
    Callable<FileLock> outcome;
    try {
      FileLock lock = tryLock(offsetBytes, sizeBytes, shared);
      outcome = () -> lock;
    } catch (IOException e) {
      outcome =
          () -> {
            throw e;
          };
    }
    start(outcome, attachment, handler);
  }

  @Override
  public Future<Integer> read(ByteBuffer into, long offsetBytes) {
    return start(reading(into, offsetBytes));
  }

  @Override
  public <A> void read(
      ByteBuffer into,
      long offsetBytes,
      A attachment,
      CompletionHandler<Integer, ? super A> handler) {
    start(reading(into, offsetBytes), attachment, handler);
  }

  @Override
  public Future<Integer> write(ByteBuffer from, long offsetBytes) {
    return start(writing(from, offsetBytes));
  }

  @Override
  public <A> void write(
      ByteBuffer from,
      long offsetBytes,
      A attachment,
      CompletionHandler<Integer, ? super A> handler) {
    start(writing(from, offsetBytes), attachment, handler);
  }

  private Callable<Integer> reading(ByteBuffer into, long offsetBytes) {
    FileHandle.requireNotNegative(offsetBytes, "position");
    handle.requireReadable();
    FileHandle.requireFillable(into);
    return () -> handle.read(into, offsetBytes);
  }

  private Callable<Integer> writing(ByteBuffer from, long offsetBytes) {
    FileHandle.requireNotNegative(offsetBytes, "position");
    handle.requireWritable();
    requireNonNull(from);
    return () -> (int) handle.write(offsetBytes, from);
  }

  private <V> Future<V> start(Callable<V> operation) {
    FutureTask<V> task = new FutureTask<>(operation);
    executor.execute(task);
    return task;
  }

  private <V, A> void start(
      Callable<V> operation, A attachment, CompletionHandler<V, ? super A> handler) {
    requireNonNull(handler);
    executor.execute(
        () -> {
          V result;
          try {
            result = operation.call();
          } catch (Exception | Error e) {
            handler.failed(e, attachment);
            return;
          }
          handler.completed(result, attachment);
        });
  }

  @Override
  public boolean isOpen() {
    return handle.isOpen();
  }

  @Override
  public void close() {
    handle.close();
  }
}
