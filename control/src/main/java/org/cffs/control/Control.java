package org.cffs.control;

import java.util.function.BiConsumer;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.control.channel.Message;
import org.cffs.control.channel.Switchboard;
import org.cffs.control.monitor.CallCounter;
import org.cffs.control.monitor.Monitor;
import org.cffs.control.request.KernelNames;
import org.cffs.control.tree.Sweeper;
import org.cffs.internal.request.Observer;
import org.jspecify.annotations.Nullable;

/**
 * A daemon's end of the control channel, and the counters and trace that it serves.
 *
 * <p>The channel is one ioctl on the mount. The kernel therefore vouches for both ends: it tells
 * the daemon who asks, and only the daemon that serves the mount can answer. Until the first ioctl
 * there is no thread, and none of the classes that answer requests is loaded.
 */
public final class Control implements AutoCloseable {
  /** The size of the ioctl's argument, in both directions. */
  public static final int MESSAGE_BYTES = Message.BYTES;

  /** {@code _IOWR(0xCF, 1, char[MESSAGE_BYTES])}. */
  public static final int IOCTL = 3 << 30 | MESSAGE_BYTES << 16 | 0xCF << 8 | 1;

  /** {@code _IOWR(0xCF, 2, char[MESSAGE_BYTES])}, with which cffs-mount changes the options. */
  public static final int REMOUNT_IOCTL = IOCTL + 1;

  private static final long SWEEP_PATIENCE_MILLIS = 2000;

  private final Monitor monitor = new Monitor();
  private volatile @Nullable BiConsumer<Caller, byte[]> remounter;
  private final KernelNames kernel = new KernelNames();

  private @Nullable Switchboard switchboard;
  private @Nullable FileSystem fileSystem;
  private volatile @Nullable Sweeper sweeper;
  private long offsetBytes;
  private int mounterUid;

  /** The observer to open the file system with. */
  public Observer observer() {
    return monitor;
  }

  /** The same device, with its requests counted and traced. */
  public Device watch(Device device) {
    return monitor.watch(device);
  }

  /** The hook for the FUSE operation of this name, which is a single word. */
  public CallCounter call(String name) {
    return monitor.call(name);
  }

  /** What a transport must consult before it makes a file or removes a directory. */
  public KernelNames kernelNames() {
    return kernel;
  }

  /**
   * Begins to answer requests. Root and the user who mounted may ask for anything. What a crash has
   * left of an import or a removal is deleted now, in the background if that takes long.
   */
  public synchronized void start(FileSystem mounted, long atOffsetBytes, int mountedByUid) {
    fileSystem = mounted;
    offsetBytes = atOffsetBytes;
    mounterUid = mountedByUid;
    Sweeper found = new Sweeper(mounted);
    sweeper = found;
    found.start();
    found.await(SWEEP_PATIENCE_MILLIS);
  }

  /** Whether an {@link #IOCTL} belongs to a request that an earlier one has begun. */
  public static boolean continuesRequest(byte[] message) {
    return Message.namesJob(message);
  }

  /**
   * Answers one {@link #IOCTL} without waiting for the disk.
   *
   * @param caller may be null if the message {@linkplain #continuesRequest continues a request}
   * @param inode what the caller has open; a request reaches only what lies below it
   * @param message {@link #MESSAGE_BYTES} of input, which the answer replaces
   * @return the length of the answer
   */
  public synchronized int ioctl(@Nullable Caller caller, long inode, byte[] message) {
    if (fileSystem == null) {
      throw new FsException(Errno.ENXIO);
    }
    if (switchboard == null) {
      switchboard =
          new Switchboard(fileSystem, offsetBytes, monitor, kernel, mounterUid, System::nanoTime);
    }
    return switchboard.answer(caller, inode, message);
  }

  /** Names who answers {@link #REMOUNT_IOCTL}, by replacing the message. */
  public void onRemount(BiConsumer<Caller, byte[]> answerer) {
    remounter = answerer;
  }

  /** Answers one {@link #REMOUNT_IOCTL}, which may wait for the disk. */
  public void remount(Caller caller, byte[] message) {
    BiConsumer<Caller, byte[]> answerer = remounter;
    if (answerer == null) {
      throw new FsException(Errno.ENXIO);
    }
    answerer.accept(caller, message);
    Sweeper waiting = sweeper;
    if (waiting != null) {
      waiting.start();
    }
  }

  /** Stops the requests in progress and waits for them, so that the file system can be closed. */
  @Override
  public synchronized void close() {
    fileSystem = null;
    if (switchboard != null) {
      switchboard.close();
    }
    Sweeper running = sweeper;
    if (running != null) {
      running.await(0);
    }
  }
}
