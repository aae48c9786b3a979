package org.cffs.nio;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.FormatOptions;
import org.cffs.api.FsException;
import org.cffs.api.TargetException;

/**
 * An image file or block device, locked, with the file system on it open.
 *
 * @param path is real, and belongs to the default file system
 */
record OpenImage(Path path, Device device, FileSystem core) implements Closeable {
  static OpenImage open(Path path, ImageOptions options, Caller owner) throws IOException {
    try {
      if (options.create() && isBlank(path)) {
        create(path, options.sizeBytes(), owner);
      }
      Path real = path.toRealPath();
      Device device = Cffs.openDevice(real, 0, !options.readOnly());
      try {
        return new OpenImage(real, device, Cffs.open(device, options.forOpening()));
      } catch (RuntimeException | Error e) {
        device.close();
        throw e;
      }
    } catch (TargetException | FsException e) {
      throw refusal(path, options, e);
    }
  }

  /** Whether formatting would destroy nothing. */
  static boolean isBlank(Path path) throws IOException {
    return Files.notExists(path) || (Files.isRegularFile(path) && Files.size(path) == 0);
  }

  private static void create(Path path, long sizeBytes, Caller owner) throws IOException {
    if (sizeBytes == 0) {
      throw new IllegalArgumentException(path + ": give the option size, such as 1G, to create it");
    }
    boolean isNew = Files.notExists(path);
    try (FileChannel file = FileChannel.open(path, CREATE, WRITE)) {
      if (!extendIfEmpty(path, file, sizeBytes)) {
        return;
      }
      try (Device device = Cffs.openDevice(path, 0, true)) {
        try {
          Cffs.format(device, new FormatOptions().owner(owner));
        } catch (RuntimeException e) {
          file.truncate(0);
          if (isNew) {
            Files.delete(path.toRealPath());
          }
          throw e;
        }
      }
    }
    try (FileChannel directory = FileChannel.open(requireNonNull(path.toRealPath().getParent()))) {
      directory.force(true);
    }
  }

  /** Of several programs that create one image at once, only one gets true, and may format it. */
  @SuppressWarnings("try") // The device is opened for its lock.
  private static boolean extendIfEmpty(Path path, FileChannel file, long sizeBytes)
      throws IOException {
    try (Device locked = Cffs.openDevice(path, 0, true)) {
      return file.size() == 0 && file.write(ByteBuffer.allocate(1), sizeBytes - 1) == 1;
    }
  }

  private static IOException refusal(Path path, ImageOptions options, RuntimeException cause) {
    boolean forbidden =
        cause instanceof TargetException target
            && target.reason() == TargetException.Reason.INACCESSIBLE
            && !(options.readOnly() ? Files.isReadable(path) : Files.isWritable(path));
    IOException refusal =
        forbidden
            ? new AccessDeniedException(path.toString(), null, cause.getMessage())
            : new FileSystemException(path.toString(), null, cause.getMessage());
    refusal.initCause(cause);
    return refusal;
  }

  /** Puts everything on the disk. The lock is given up even if that fails. */
  @Override
  public void close() throws IOException {
    try (device) {
      core.close();
    } catch (FsException e) {
      throw Failures.forPaths(e, path, null);
    }
  }
}
