package org.cffs.fuse.wire;

import static org.cffs.fuse.os.Syscalls.C;

import org.cffs.api.Errno;
import org.cffs.fuse.os.NativeBuffer;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/** A mounted descriptor of /dev/fuse. One thread at a time receives; any thread sends. */
final class Channel implements AutoCloseable {
  private static final int ENODEV = 19;
  private static final int FIONBIO = 0x5421;
  private static final short POLLIN = 1;
  private static final int POLLFD_BYTES = 8;

  private final int device;
  private final int alarm;
  private final NativeBuffer pollSet = NativeBuffer.allocate(2 * POLLFD_BYTES);
  private final NativeBuffer one = NativeBuffer.allocate(Long.BYTES);
  private final Spinner spinner = new Spinner(Runtime.getRuntime().availableProcessors());
  private volatile boolean interrupted;

  /** Takes over the descriptor. */
  Channel(int device) throws OsException {
    this.device = device;
    Os.check(Os.LIBC.ioctl(device, FIONBIO, Os.struct(Integer.BYTES).putInt(1).array()));
    alarm = Os.check(C.eventfd(0, Os.O_CLOEXEC));
    pollSet.bytes().putInt(device).putShort(POLLIN).putShort((short) 0);
    pollSet.bytes().putInt(alarm).putShort(POLLIN).putShort((short) 0);
    one.bytes().putLong(1);
  }

  /** Waits for a request and returns its length; 0 after the unmount or an {@link #interrupt}. */
  int receive(NativeBuffer into) throws OsException {
    long spinUntil = System.nanoTime() + spinner.budgetNanos();
    boolean slept = false;
    while (!interrupted) {
      long lengthBytes = C.read(device, into.address(), Protocol.MAX_MESSAGE_BYTES);
      if (lengthBytes >= Request.HEADER_BYTES) {
        spinner.record(slept);
        return (int) lengthBytes;
      }
      int errno = lengthBytes < 0 ? Os.errno() : Errno.EIO.number();
      if (errno == ENODEV) {
        return 0;
      }
      if (errno != Os.EAGAIN && errno != Os.EINTR && errno != Errno.ENOENT.number()) {
        throw new OsException(errno);
      }
      if (System.nanoTime() - spinUntil >= 0) {
        C.poll(pollSet.address(), 2, -1);
        slept = true;
      } else {
        spinner.giveWay();
      }
    }
    return 0;
  }

  /** Takes a request even after an {@link #interrupt}. Returns 0 if none comes in that time. */
  int receiveLeftover(NativeBuffer into, int patienceMillis) {
    C.poll(pollSet.address(), 1, patienceMillis);
    return (int) Math.max(0, C.read(device, into.address(), Protocol.MAX_MESSAGE_BYTES));
  }

  /** False if the kernel has lost interest in the request or the inode, which is no failure. */
  boolean send(NativeBuffer from, int lengthBytes) throws OsException {
    if (C.write(device, from.address(), lengthBytes) >= 0) {
      return true;
    }
    int errno = Os.errno();
    if (errno != Errno.ENOENT.number() && errno != ENODEV) {
      throw new OsException(errno);
    }
    return false;
  }

  /** Ends the current {@link #receive} and all later ones. */
  synchronized void interrupt() {
    if (!interrupted) {
      interrupted = true;
      C.write(alarm, one.address(), Long.BYTES);
    }
  }

  /** Fails every request that has not been answered. */
  @Override
  public void close() {
    interrupt();
    Os.LIBC.close(device);
    Os.LIBC.close(alarm);
  }
}
