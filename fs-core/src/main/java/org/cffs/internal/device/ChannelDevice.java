package org.cffs.internal.device;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.CompletionHandler;
import java.nio.channels.NonWritableChannelException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.cffs.api.Device;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/**
 * An image file, from an offset to its end, for a JVM that cannot load the native library. It uses
 * the asynchronous kind of file channel, because an interrupt would close the ordinary kind.
 */
public final class ChannelDevice implements Device {
  /** The JDK copies through a native buffer of this size, and keeps one for each thread. */
  private static final int STEP_BYTES = 1 << 20;

  private static final CompletionHandler<Integer, CompletableFuture<Integer>> COMPLETER =
      new CompletionHandler<>() {
        @Override
        public void completed(Integer count, CompletableFuture<Integer> result) {
          result.complete(count);
        }

        @Override
        public void failed(Throwable failure, CompletableFuture<Integer> result) {
          result.completeExceptionally(failure);
        }
      };

  private final AsynchronousFileChannel file;
  private final ProcessLock lock;
  private final long startBytes;
  private final long sizeBytes;

  private ChannelDevice(
      AsynchronousFileChannel file, ProcessLock lock, long startBytes, long endBytes) {
    this.file = file;
    this.lock = lock;
    this.startBytes = startBytes;
    sizeBytes = Math.max(0, endBytes - startBytes) & -FileDevice.MIN_SECTOR_BYTES;
  }

  /** Whether {@link FileDevice} cannot work in this JVM. */
  public static boolean isNeeded() {
    try {
      Os.errno();
      return false;
    } catch (LinkageError noNativeLibrary) {

      return true;
    }
  }

  /** As {@link FileDevice#open}, but all that follows the offset is locked. */
  public static ChannelDevice open(Path image, long offsetBytes, boolean writable) {
    return open(image, offsetBytes, writable, FileDevice.PATIENCE);
  }

  static ChannelDevice open(Path image, long offsetBytes, boolean writable, Duration patience) {
    FileDevice.requireAligned(offsetBytes);
    try {
      BasicFileAttributes before = Files.readAttributes(image, BasicFileAttributes.class);
      if (!before.isRegularFile()) {
        throw FileDevice.inaccessible(
            "not an image file; a block device needs the native library, which cannot be loaded");
      }
      AsynchronousFileChannel file =
          AsynchronousFileChannel.open(image, READ, writable ? WRITE : READ);
      ProcessLock lock = null;
      try {
        lock = ProcessLock.take(image, offsetBytes, writable, patience);
        if (!before
            .fileKey()
            .equals(Files.readAttributes(image, BasicFileAttributes.class).fileKey())) {
          throw FileDevice.inaccessible("was replaced while it was being opened; try again");
        }
        return new ChannelDevice(file, lock, offsetBytes, file.size());
      } catch (IOException | RuntimeException e) {
        close(file, lock);
        throw e;
      }
    } catch (IOException e) {
      throw FileDevice.inaccessible(explain(e));
    }
  }

  private static String explain(IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file; check the path";
    }
    if (failure instanceof AccessDeniedException) {
      return "cannot be opened: permission denied; check its owner and mode";
    }
    return "cannot be opened: "
        + (failure instanceof FileSystemException e ? e.getReason() : failure.getMessage());
  }

  @Override
  public long sizeBytes() {
    return sizeBytes;
  }

  @Override
  public int sectorBytes() {
    return FileDevice.MIN_SECTOR_BYTES;
  }

  @Override
  public void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException {
    transfer(offsetBytes, into, lengthBytes, false);
  }

  @Override
  public void write(long offsetBytes, byte[] from, int lengthBytes) throws IOException {
    transfer(offsetBytes, from, lengthBytes, true);
  }

  private void transfer(long offsetBytes, byte[] bytes, int lengthBytes, boolean writing)
      throws IOException {
    FileDevice.requireInside(this, offsetBytes, lengthBytes);
    for (int done = 0; done < lengthBytes; ) {
      lock.requireHeld();
      ByteBuffer step = ByteBuffer.wrap(bytes, done, Math.min(lengthBytes - done, STEP_BYTES));
      CompletableFuture<Integer> count = new CompletableFuture<>();
      try {
        if (writing) {
          file.write(step, startBytes + offsetBytes + done, count, COMPLETER);
        } else {
          file.read(step, startBytes + offsetBytes + done, count, COMPLETER);
        }
        if (count.join() <= 0) {
          throw new EOFException("the target has become shorter");
        }
      } catch (NonWritableChannelException e) {
        throw new IOException("the image is open only for reading", e);
      } catch (CompletionException e) {
        throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
      }
      done = step.position();
    }
  }

  @Override
  public void flush() throws IOException {
    lock.requireHeld();
    file.force(false);
  }

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    FileDevice.writeZeros(this, offsetBytes, lengthBytes);
  }

  @Override
  public boolean discard(long offsetBytes, long lengthBytes) {
    return false;
  }

  @Override
  public void close() throws IOException {
    close(file, lock);
  }

  /** Closes the file before the lock, since closing it waits for the requests under way. */
  private static void close(Closeable file, @Nullable Closeable lock) throws IOException {
    try (lock) {
      file.close();
    }
  }
}
