package org.cffs.nio;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.Channel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.FileLockInterruptionException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** A file handle with a position. An interrupt closes the handle, and leaves the image alone. */
final class CffsFileChannel extends FileChannel {
  private static final int TRANSFER_STEP_BYTES = 256 << 10;

  @FunctionalInterface
  private interface Operation {
    long run() throws IOException;
  }

  private final FileHandle handle;
  private final boolean interruptible;
  private final Object positionLock = new Object();
  private long position;

  private CffsFileChannel(FileHandle handle, boolean interruptible) {
    this.handle = handle;
    this.interruptible = interruptible;
  }

  /** The channel beneath a stream is not interruptible, as in the default file system. */
  static CffsFileChannel open(CffsPath path, OpenFlags flags, boolean interruptible)
      throws IOException {
    FileHandle handle = path.getFileSystem().openInodes().open(path, flags);
    CffsFileChannel channel = new CffsFileChannel(handle, interruptible);
    handle.belongTo(channel);
    return channel;
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    requireReadable();
    synchronized (positionLock) {
      int count = (int) blocking(() -> handle.read(into, position));
      position += Math.max(0, count);
      return count;
    }
  }

  @Override
  public long read(ByteBuffer[] buffers, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, buffers.length);
    requireReadable();
    List<ByteBuffer> chosen = Arrays.asList(buffers).subList(offset, offset + length);
    chosen.forEach(FileHandle::requireFillable);
    synchronized (positionLock) {
      long start = position;
      for (ByteBuffer buffer : chosen) {
        if (read(buffer) < 0 && position == start) {
          return -1;
        }
        if (buffer.hasRemaining()) {
          break;
        }
      }
      return position - start;
    }
  }

  @Override
  public int read(ByteBuffer into, long offsetBytes) throws IOException {
    requireNonNull(into);
    FileHandle.requireNotNegative(offsetBytes, "position");
    requireReadable();
    return (int) blocking(() -> handle.read(into, offsetBytes));
  }

  @Override
  public int write(ByteBuffer from) throws IOException {
    return (int) writeAtPosition(from);
  }

  @Override
  public long write(ByteBuffer[] buffers, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, buffers.length);
    return writeAtPosition(Arrays.copyOfRange(buffers, offset, offset + length));
  }

  private long writeAtPosition(ByteBuffer... buffers) throws IOException {
    requireWritable();
    synchronized (positionLock) {
      long count = blocking(() -> handle.write(position, buffers));
      position += count;
      return count;
    }
  }

  @Override
  public int write(ByteBuffer from, long offsetBytes) throws IOException {
    requireNonNull(from);
    FileHandle.requireNotNegative(offsetBytes, "position");
    requireWritable();
    return (int) blocking(() -> handle.write(offsetBytes, from));
  }

  @Override
  public long position() throws IOException {
    requireOpen();
    synchronized (positionLock) {
      return blocking(() -> handle.flags().appends() ? handle.size() : position);
    }
  }

  @Override
  public FileChannel position(long newPosition) throws IOException {
    requireOpen();
    FileHandle.requireNotNegative(newPosition, "position");
    synchronized (positionLock) {
      position = blocking(() -> newPosition);
    }
    return this;
  }

  @Override
  public long size() throws IOException {
    requireOpen();
    return blocking(handle::size);
  }

  @Override
  public FileChannel truncate(long sizeBytes) throws IOException {
    requireOpen();
    FileHandle.requireNotNegative(sizeBytes, "size");
    handle.requireWritable();
    synchronized (positionLock) {
      position =
          blocking(
              () -> {
                handle.truncate(sizeBytes);
                return Math.min(position, sizeBytes);
              });
    }
    return this;
  }

  @Override
  public void force(boolean metaData) throws IOException {
    requireOpen();
    blocking(
        () -> {
          handle.force();
          return 0;
        });
  }

  @Override
  public long transferTo(long offsetBytes, long count, WritableByteChannel target)
      throws IOException {
    requireOpen(target);
    requireReadable();
    if (target instanceof CffsFileChannel ours) {
      ours.requireWritable();
    }
    FileHandle.requireNotNegative(Math.min(offsetBytes, count), "position or count");
    long wanted = Math.max(0, Math.min(count, size() - offsetBytes));
    ByteBuffer buffer = transferBuffer(wanted);
    long done = 0;
    while (done < wanted && read(room(buffer, wanted - done), offsetBytes + done) > 0) {
      done += target.write(buffer.flip());
      if (buffer.hasRemaining()) {
        break;
      }
    }
    return done;
  }

  @Override
  public long transferFrom(ReadableByteChannel source, long offsetBytes, long count)
      throws IOException {
    requireOpen(source);
    if (source instanceof CffsFileChannel ours) {
      ours.requireReadable();
    }
    requireWritable();
    FileHandle.requireNotNegative(Math.min(offsetBytes, count), "position or count");
    if (!JdkBehaviour.TRANSFERS_PAST_END && offsetBytes > size()) {
      return 0;
    }
    // Without this limit, a file that is copied onto its own end would grow for ever.
    long wanted =
        source instanceof CffsFileChannel ours
            ? Math.min(count, ours.size() - ours.position())
            : count;
    ByteBuffer buffer = transferBuffer(wanted);
    long done = 0;
    while (done < wanted && source.read(room(buffer, wanted - done)) > 0) {
      // What has been taken from the source is either written or reported as a failure.
      for (buffer.flip(); buffer.hasRemaining(); ) {
        done += write(buffer, offsetBytes + done);
      }
    }
    return done;
  }

  private static ByteBuffer transferBuffer(long wantedBytes) {
    return ByteBuffer.allocate((int) Math.max(0, Math.min(wantedBytes, TRANSFER_STEP_BYTES)));
  }

  private static ByteBuffer room(ByteBuffer buffer, long wantedBytes) {
    return buffer.clear().limit((int) Math.min(buffer.capacity(), wantedBytes));
  }

  @Override
  public MappedByteBuffer map(MapMode mode, long offsetBytes, long sizeBytes) {
    throw new UnsupportedOperationException("a file in a C-FFS image cannot be mapped");
  }

  @Override
  public FileLock lock(long offsetBytes, long sizeBytes, boolean shared) throws IOException {
    FileLock lock = tryLock(offsetBytes, sizeBytes, shared);
    if (Thread.currentThread().isInterrupted()) {
      close();
      throw new FileLockInterruptionException();
    }
    return lock;
  }

  @Override
  public FileLock tryLock(long offsetBytes, long sizeBytes, boolean shared) throws IOException {
    requireOpen();
    return handle.lock(shared, () -> new ChannelLock(this, offsetBytes, sizeBytes, shared));
  }

  @Override
  protected void implCloseChannel() {
    handle.close();
  }

  private long blocking(Operation operation) throws IOException {
    if (!interruptible) {
      return operation.run();
    }
    boolean completed = false;
    try {
      begin();
      long result = operation.run();
      completed = true;
      return result;
    } finally {
      end(completed);
    }
  }

  private void requireOpen() throws ClosedChannelException {
    requireOpen(this);
  }

  private void requireOpen(Channel other) throws ClosedChannelException {
    if (!isOpen() || !other.isOpen()) {
      throw new ClosedChannelException();
    }
  }

  private void requireReadable() throws ClosedChannelException {
    requireOpen();
    handle.requireReadable();
  }

  private void requireWritable() throws ClosedChannelException {
    requireOpen();
    handle.requireWritable();
  }
}
