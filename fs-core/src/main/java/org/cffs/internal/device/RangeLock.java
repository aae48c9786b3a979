package org.cffs.internal.device;

import java.io.Closeable;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.FileType;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/**
 * Keeps other C-FFS programs off a byte range: a writer excludes all, a reader excludes writers.
 * The range is locked in the target and in each disk or image behind it. The locks belong to open
 * files (OFD locks), so they also hold within one process, and end with it however it dies.
 *
 * <p>A disk behind the target is opened only for reading, because udev rereads the partitions of
 * one that was open for writing. That allows only read locks. So a writer there checks that nobody
 * else has locked the range, and also locks the same range at {@link #SHADOW_BYTES} further on,
 * which readers check.
 */
final class RangeLock implements Closeable {
  private static final long SHADOW_BYTES = 1L << 61;

  private record Layer(Descriptor file, long offsetBytes, boolean isDiskBehind) {}

  private final List<Layer> layers = new ArrayList<>();
  private final boolean isDevice;
  private long lengthBytes;
  private boolean writing;

  /** Takes over the target's descriptor. Nothing is locked yet. */
  RangeLock(Descriptor target, long offsetBytes, boolean isDevice) {
    this.isDevice = isDevice;
    layers.add(new Layer(target, offsetBytes, false));
  }

  /** Adds a disk or an image behind the target, if this user may open it. */
  void add(Backing behind, boolean writable) {
    try {
      boolean disk = FileStatus.of(behind.path()).type() == FileType.BLOCK_DEVICE;
      Descriptor file = Descriptor.open(behind.path(), writable && !disk ? Os.O_RDWR : Os.O_RDONLY);
      layers.add(new Layer(file, behind.offsetBytes(), disk));
    } catch (OsException deletedOrForbidden) {
      // The locks on the other layers must be enough.
    }
  }

  long lengthBytes() {
    return lengthBytes;
  }

  /** Opens a reader's files again, without a moment in which they are not locked. */
  void reopen(int access) throws OsException {
    for (Layer layer : layers) {
      if (!layer.isDiskBehind) {
        try (Descriptor fresh = layer.file.reopen(access)) {
          ByteLock.READ.trySet(fresh, layer.offsetBytes, lengthBytes);
          layer.file.replaceWith(fresh);
        }
      }
    }
  }

  /** Changes the lock's length and kind. If another's lock is in the way, it stays as it was. */
  boolean tryLock(long newLengthBytes, boolean forWriting) throws OsException {
    for (Layer layer : layers) {
      if (!set(layer, newLengthBytes, forWriting)
          || isContested(layer, newLengthBytes, forWriting)) {
        for (Layer changed : layers) {
          set(changed, lengthBytes, writing);
        }
        return false;
      }
    }
    lengthBytes = newLengthBytes;
    writing = forWriting;
    return true;
  }

  private static boolean set(Layer layer, long lengthBytes, boolean forWriting) throws OsException {
    long start = layer.offsetBytes;
    if (layer.isDiskBehind) {
      setOnly(layer.file, ByteLock.READ, SHADOW_BYTES + start, forWriting ? lengthBytes : 0);
    }
    return setOnly(
        layer.file,
        forWriting && !layer.isDiskBehind ? ByteLock.WRITE : ByteLock.READ,
        start,
        lengthBytes);
  }

  /** Locks so many bytes, and none after them. */
  private static boolean setOnly(Descriptor file, ByteLock kind, long startBytes, long lengthBytes)
      throws OsException {
    long endBytes = startBytes + lengthBytes;
    ByteLock.NONE.trySet(file, endBytes, SHADOW_BYTES - endBytes % SHADOW_BYTES);
    return lengthBytes == 0 || kind.trySet(file, startBytes, lengthBytes);
  }

  private boolean isContested(Layer layer, long lengthBytes, boolean forWriting)
      throws OsException {
    return forWriting
        ? layer.isDiskBehind && ByteLock.isSetByAnother(layer.file, layer.offsetBytes, lengthBytes)
        : isDevice
            && ByteLock.isSetByAnother(layer.file, SHADOW_BYTES + layer.offsetBytes, lengthBytes);
  }

  /** The target goes last, so that whoever waits for it finds what lies behind it free too. */
  @Override
  public void close() {
    for (int i = layers.size() - 1; i >= 0; i--) {
      layers.get(i).file().close();
    }
  }
}
