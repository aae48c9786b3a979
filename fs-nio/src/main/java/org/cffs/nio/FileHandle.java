package org.cffs.nio;

import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileLock;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.time.Instant;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.cffs.api.Change;
import org.cffs.api.DiskException;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.nio.PathWalker.Location;
import org.jspecify.annotations.Nullable;

/**
 * An open file, beneath either kind of channel. The inode stays retained until the handle is closed
 * and the last call on it has ended, so closing never waits and no call meets a reused number.
 */
final class FileHandle {

  @SuppressWarnings("ArrayRecordComponent") // Instances are never compared.
  private record Name(Stat directory, byte[] bytes) {}

  private final CffsFileSystem fileSystem;
  private final FileSystem core;
  private final long inode;
  private final OpenFlags flags;
  private final OpenInodes.Shared shared;
  private final AtomicBoolean open = new AtomicBoolean(true);

  /** One for being open, and one for each call under way. */
  private final AtomicInteger uses = new AtomicInteger(1);

  private volatile Name name;
  private volatile @Nullable Closeable channel;

  FileHandle(
      CffsFileSystem fileSystem,
      Stat file,
      OpenFlags flags,
      OpenInodes.Shared shared,
      Location at) {
    this.fileSystem = fileSystem;
    this.flags = flags;
    this.shared = shared;
    core = fileSystem.core();
    inode = file.inode();
    name = new Name(at.directory(), at.name());
  }

  OpenFlags flags() {
    return flags;
  }

  void requireReadable() {
    if (!flags.reads()) {
      throw new NonReadableChannelException();
    }
  }

  void requireWritable() {
    if (!flags.writes()) {
      throw new NonWritableChannelException();
    }
  }

  static void requireNotNegative(long value, String what) {
    if (value < 0) {
      throw new IllegalArgumentException("Negative " + what);
    }
  }

  static void requireFillable(ByteBuffer buffer) {
    if (buffer.isReadOnly()) {
      throw new IllegalArgumentException("Read-only buffer");
    }
  }

  /** The count, or -1 at the end of the file. */
  int read(ByteBuffer into, long offsetBytes) throws IOException {
    requireFillable(into);
    return (int)
        use(
            () -> {
              if (!into.hasRemaining()) {
                return 0;
              }
              int count = core.read(inode, offsetBytes, into);
              return count == 0 ? -1 : count;
            });
  }

  /**
   * Writes the buffers as one run, and returns the count. As on Linux, a handle that appends
   * ignores the offset, and the count is short if the disk fills after the first byte.
   */
  long write(long offsetBytes, ByteBuffer... buffers) throws IOException {
    long count =
        change(() -> writeAll(flags.appends() ? stat().sizeBytes() : offsetBytes, buffers));
    if (flags.syncs()) {
      force();
    }
    return count;
  }

  private long writeAll(long offsetBytes, ByteBuffer[] buffers) {
    long count = 0;
    for (ByteBuffer buffer : buffers) {
      if (!buffer.hasRemaining()) {
        continue;
      }
      if (count == 0) {
        dropSetId();
      }
      try {
        count += core.write(fileSystem.user().caller(), inode, offsetBytes + count, buffer);
      } catch (FsException e) {
        if (count == 0 || e instanceof DiskException) {
          throw e;
        }
      }
      if (buffer.hasRemaining()) {
        break;
      }
    }
    if (count > 0) {
      reportModified();
    }
    return count;
  }

  long size() throws IOException {
    return use(() -> stat().sizeBytes());
  }

  /** Never makes the file longer. */
  void truncate(long sizeBytes) throws IOException {
    change(
        () -> {
          if (sizeBytes < stat().sizeBytes()) {
            resize(sizeBytes);
          }
          return 0;
        });
  }

  /** As O_TRUNC, while the file is being opened. */
  void empty() {
    shared.writing.lock();
    try {
      resize(0);
    } finally {
      shared.writing.unlock();
    }
  }

  private void resize(long sizeBytes) {
    dropSetId();
    Change change = new Change().sizeBytes(sizeBytes).modified(Timestamp.of(Instant.now()));
    core.change(fileSystem.user().caller(), inode, change);
    reportModified();
  }

  void force() throws IOException {
    use(
        () -> {
          core.sync();
          return 0;
        });
  }

  /** No other program can have the image open for writing, so a lock never has to wait. */
  FileLock lock(boolean isShared, Supplier<FileLock> newLock) throws IOException {
    if (isShared) {
      requireReadable();
    } else {
      requireWritable();
    }
    FileLock lock = newLock.get();
    if (!isOpen()) {
      throw new ClosedChannelException();
    }
    shared.add(lock);
    return lock;
  }

  private Stat stat() {
    return core.stat(inode);
  }

  private void dropSetId() {
    ProcessUser user = fileSystem.user();
    if (!user.isRoot()) {
      Stat file = stat();
      if (user.withoutSetId(file) != file.permissions()) {
        core.change(user.caller(), inode, new Change().permissions(user.withoutSetId(file)));
      }
    }
  }

  private void reportModified() {
    Name current = name;
    fileSystem.watches().report(ENTRY_MODIFY, current.directory, current.bytes);
  }

  void renamed(Location from, Location to) {
    Name current = name;
    if (current.directory.inode() == from.directory().inode()
        && Arrays.equals(current.bytes, from.name())) {
      name = new Name(to.directory(), to.name());
    }
  }

  /** A change that was waiting for its turn while the handle was closed is not made. */
  private long change(LongSupplier body) throws IOException {
    shared.writing.lock();
    try {
      return use(body);
    } finally {
      shared.writing.unlock();
    }
  }

  private long use(LongSupplier body) throws IOException {
    if (!isOpen() || uses.getAndUpdate(count -> count == 0 ? 0 : count + 1) == 0) {
      throw new ClosedChannelException();
    }
    try {
      return body.getAsLong();
    } catch (FsException | IllegalStateException e) {
      if (!fileSystem.isOpen()) {
        throw new AsynchronousCloseException();
      }
      if (e instanceof FsException) {
        throw Failures.forChannel(e);
      }
      throw e;
    } finally {
      endUse();
    }
  }

  private void endUse() {
    if (uses.decrementAndGet() == 0) {
      fileSystem.openInodes().unregister(this, inode, shared);
    }
  }

  boolean isOpen() {
    return open.get() && fileSystem.isOpen();
  }

  void close() {
    if (open.getAndSet(false)) {
      endUse();
    }
  }

  /** Names the channel that must be closed with the file system. */
  void belongTo(Closeable owner) {
    channel = owner;
  }

  void closeChannel() {
    Closeable owner = channel;
    try {
      if (owner != null) {
        owner.close();
      }
    } catch (IOException e) {
      throw new AssertionError("closing a channel writes nothing", e);
    }
  }
}
