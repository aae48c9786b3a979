package org.cffs.fuse;

import java.util.OptionalInt;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.fuse.mount.CallerMemory;
import org.cffs.fuse.mount.LiveMount;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.wire.Handler;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Opcode;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.internal.calls.OpenFileSystem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers XFS_IOC_GOINGDOWN, which ext4 calls EXT4_IOC_SHUTDOWN, and passes other requests on.
 * After a shutdown the disk is as after a crash. As on ext4, names and inodes can still be
 * examined, while reads, changes and syncs give EIO until the file system is unmounted.
 */
final class ShutdownIoctl implements Handler {
  private static final Logger LOG = LoggerFactory.getLogger(ShutdownIoctl.class);
  private static final int COMMAND = 0x8004_587D;
  private static final int IOCTL_OUT_BYTES = 16;

  // The flags say what is saved first: all, all but mapped pages, or nothing.
  private static final int DEFAULT = 0;
  private static final int LOG_FLUSH = 1;
  private static final int NO_LOG_FLUSH = 2;

  private final Handler next;
  private final OpenFileSystem fileSystem;
  private final LiveMount mount;
  private final Kernel kernel;
  private volatile boolean done;

  ShutdownIoctl(Handler next, OpenFileSystem fileSystem, LiveMount mount, Kernel kernel) {
    this.next = next;
    this.fileSystem = fileSystem;
    this.mount = mount;
    this.kernel = kernel;
  }

  @Override
  public void handle(Request request, Reply reply) {
    if (request.isIoctl(COMMAND)) {
      answer(request, reply);
    } else if (done && request.opcode() == Opcode.READ) {
      reply.fail(Errno.EIO.number());
    } else {
      next.handle(request, reply);
    }
  }

  private void answer(Request request, Reply reply) {
    if (!Credentials.of(request.caller()).isAdministrator()) {
      reply.fail(Errno.EPERM.number());
      return;
    }
    kernel.handOff();
    OptionalInt flag = flag(request);
    if (flag.isEmpty()) {
      reply.fail(Reply.EFAULT);
    } else if (flag.getAsInt() < DEFAULT || flag.getAsInt() > NO_LOG_FLUSH) {
      reply.fail(Errno.EINVAL.number());
    } else {
      reply.putZeros(IOCTL_OUT_BYTES);
      try {
        shutDown(flag.getAsInt());
      } catch (FsException e) {
        reply.fail(e.errno().number());
      }
    }
  }

  /**
   * The command's number declares its argument as output, so FUSE sends only the address. Where
   * that cannot be read, everything is saved, which each of the flags allows.
   */
  private static OptionalInt flag(Request request) {
    request.skip(Long.BYTES + 2 * Integer.BYTES);
    long address = request.getLong();
    CallerMemory memory = new CallerMemory(request.pid());
    return memory.isAccessible() ? memory.readInt(address) : OptionalInt.of(DEFAULT);
  }

  /** It shuts down even if it cannot save what it should, and then throws. */
  private void shutDown(int flag) {
    if (done) {
      return;
    }
    try {
      boolean complete = flag != DEFAULT || mount.collectMappedPages(inode -> true);
      if (flag == DEFAULT || flag == LOG_FLUSH) {
        fileSystem.sync();
      }
      if (!complete) {
        throw new FsException(Errno.EIO);
      }
    } finally {
      fileSystem.shutDown();
      done = true;
      LOG.warn("Shut down on request; nothing more is written until the next mount");
    }
  }
}
