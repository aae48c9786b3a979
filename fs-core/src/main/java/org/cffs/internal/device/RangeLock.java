package org.cffs.internal.device;

import java.io.Closeable;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/**
 * Keeps other processes off a byte range: a writer excludes all, a reader excludes writers. The
 * range is locked in the target and in each image behind it. The locks belong to open files (OFD
 * locks), so they also hold within one process, and end with it however it dies.
 */
final class RangeLock implements Closeable {
  private static final int F_OFD_SETLK = 37;
  private static final short F_RDLCK = 0;
  private static final short F_WRLCK = 1;
  private static final int FLOCK_BYTES = 32;
  private static final Duration RETRY = Duration.ofMillis(10);

  private record Layer(Descriptor file, long offsetBytes) {}

  private final boolean writable;
  private final Duration patience;
  private final List<Layer> layers = new ArrayList<>();

  /** Takes over the target's descriptor. Nothing is locked yet. */
  RangeLock(Descriptor target, long offsetBytes, boolean writable, Duration patience) {
    this.writable = writable;
    this.patience = patience;
    layers.add(new Layer(target, offsetBytes));
  }

  /** Adds the images behind a block device, as far as this user may open them. */
  void addImagesBehind(long device) {
    for (Backing backing : Backing.behind(device)) {
      try {
        if (FileStatus.of(backing.path()).type() == FileType.REGULAR) {
          Descriptor image = Descriptor.open(backing.path(), writable ? Os.O_RDWR : Os.O_RDONLY);
          layers.add(new Layer(image, layers.get(0).offsetBytes() + backing.offsetBytes()));
        }
      } catch (OsException deletedOrForbidden) {
        // The lock on the device itself has to do.
      }
    }
  }

  void lock(long lengthBytes) {
    for (Layer layer : layers) {
      await(
          () -> tryLock(layer, lengthBytes),
          "in use by another process; unmount it, or wait until that process has ended");
    }
  }

  /** Waits until the kernel has let go of a block device, which a mount holds exclusively. */
  void awaitUnmounted(Path device) {
    await(() -> !isHeld(device), "in use: it is mounted or part of another device; unmount it");
  }

  /** The probe is closed at once, so that a fuseblk mount can take the device. */
  static boolean isHeld(Path device) {
    try {
      Descriptor.open(device, Os.O_RDONLY | Os.O_EXCL).close();
      return false;
    } catch (OsException e) {
      return e.errno() == Os.EBUSY;
    }
  }

  private void await(BooleanSupplier attempt, String refusal) {
    long start = System.nanoTime();
    while (!attempt.getAsBoolean()) {
      if (System.nanoTime() - start > patience.toNanos()) {
        throw new TargetException(Reason.BUSY, refusal);
      }
      LockSupport.parkNanos(RETRY.toNanos());
    }
  }

  private boolean tryLock(Layer layer, long lengthBytes) {
    ByteBuffer flock = Os.struct(FLOCK_BYTES);
    flock.putShort(0, writable ? F_WRLCK : F_RDLCK);
    flock.putLong(8, layer.offsetBytes()).putLong(16, lengthBytes);
    try {
      Os.check(Os.LIBC.fcntl(layer.file().number(), F_OFD_SETLK, flock.array()));
      return true;
    } catch (OsException e) {
      if (e.errno() == Os.EAGAIN || e.errno() == Os.EINTR || e.is(Errno.EACCES)) {
        return false;
      }
      throw new TargetException(Reason.INACCESSIBLE, "cannot be locked: " + e.getMessage());
    }
  }

  /** The target goes last, so that whoever waits for it finds the images free too. */
  @Override
  public void close() {
    for (int i = layers.size() - 1; i >= 0; i--) {
      layers.get(i).file().close();
    }
  }
}
