package org.cffs.fuse.bridge;

import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.control.Control;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.internal.os.Os;

/** The ioctls: the channel of {@code cffs}, fstrim(8), and reading an inode's generation. */
final class IoctlRequests {
  private static final int FITRIM = 0xC018_5879;
  private static final int FS_IOC_GETVERSION = 0x8008_7601;
  private static final int IOCTL_OUT_BYTES = 16;

  private final FileSystem fileSystem;
  private final Control control;

  IoctlRequests(FileSystem fileSystem, Control control) {
    this.fileSystem = fileSystem;
    this.control = control;
  }

  void handle(Request request, Reply reply) {
    request.skip(Long.BYTES + Integer.BYTES);
    int command = request.getInt();
    request.skip(2 * Long.BYTES);
    reply.putZeros(IOCTL_OUT_BYTES);
    switch (command) {
      case Control.IOCTL -> {
        byte[] message = request.getBytes(Control.MESSAGE_BYTES);
        int lengthBytes = control.ioctl(request.caller(), request.inode(), message);
        reply.room(lengthBytes).put(message, 0, lengthBytes);
      }
      case FITRIM -> trim(request, reply);
      case FS_IOC_GETVERSION -> reply.putInt(fileSystem.stat(request.inode()).generation());
      default -> reply.fail(Reply.ENOTTY);
    }
  }

  /** For root and the user who mounted. All free space goes back, whatever range is asked for. */
  private void trim(Request request, Reply reply) {
    Caller caller = request.caller();
    if (caller.uid() != 0 && caller.uid() != Os.LIBC.geteuid()) {
      throw new FsException(Errno.EPERM);
    }
    long startBytes = request.getLong();
    request.skip(Long.BYTES);
    long minimumBytes = request.getLong();
    reply.putLong(startBytes).putLong(fileSystem.layout().trim()).putLong(minimumBytes);
  }
}
