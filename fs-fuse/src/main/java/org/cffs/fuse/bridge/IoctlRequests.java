package org.cffs.fuse.bridge;

import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.control.Control;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.transport.FlagIoctls;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Opcode;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.internal.os.Os;

/**
 * The ioctls: the channel of {@code cffs}, fstrim(8), chattr(1), and reading an inode's generation.
 */
final class IoctlRequests {
  private static final int FITRIM = 0xC018_5879;
  private static final int FS_IOC_GETVERSION = 0x8008_7601;
  private static final int IOCTL_OUT_BYTES = 16;

  /** The first version whose kernels all check who may change flags. */
  private static final int CHECKS_FLAGS_MINOR = 34;

  /** An import or an export sends thousands of messages a second. */
  private static final ThreadLocal<byte[]> MESSAGES =
      ThreadLocal.withInitial(() -> new byte[Control.MESSAGE_BYTES]);

  private final FileSystem fileSystem;
  private final Kernel kernel;
  private final Durability durability;
  private final Control control;
  private final FlagIoctls flags;

  IoctlRequests(FileSystem fileSystem, Kernel kernel, Durability durability, Control control) {
    this.fileSystem = fileSystem;
    this.kernel = kernel;
    this.durability = durability;
    flags = new FlagIoctls(fileSystem, kernel.protocol().minor() >= CHECKS_FLAGS_MINOR);
    this.control = control;
  }

  void handle(Request request, Reply reply) {
    request.skip(Long.BYTES + Integer.BYTES);
    int command = request.getInt();
    request.skip(2 * Long.BYTES);
    reply.putZeros(IOCTL_OUT_BYTES);
    switch (command) {
      case Control.IOCTL -> {
        byte[] message = request.fill(MESSAGES.get());
        // Finding an unnamed caller in /proc would take longer than the rest of a message.
        Caller caller = request.caller();
        boolean skips = caller.uid() == Credentials.UNKNOWN_ID && Control.continuesRequest(message);
        int lengthBytes =
            control.ioctl(skips ? null : Credentials.identify(caller), request.inode(), message);
        reply.room(lengthBytes).put(message, 0, lengthBytes);
      }
      case Control.REMOUNT_IOCTL -> {
        byte[] message = request.getBytes(Control.MESSAGE_BYTES);
        control.remount(request.caller(), message);
        reply.putBytes(message);
      }
      case FITRIM -> trim(request, reply);
      case FS_IOC_GETVERSION -> reply.putInt(fileSystem.stat(request.inode()).generation());
      default -> {
        if (FlagIoctls.isGetter(command)) {
          reply.putBytes(flags.get(request.inode(), command));
        } else if (FlagIoctls.isSetter(command)) {
          setFlags(request, command);
        } else {
          reply.fail(Errno.ENOTTY.number());
        }
      }
    }
  }

  private void setFlags(Request request, int command) {
    byte[] argument = request.getBytes(FlagIoctls.argumentBytes(command));
    flags.set(request.caller(), request.inode(), command, argument);
    // The kernel does not expect the change time to have moved.
    kernel.dropAttributes(request.inode());
    if (durability.commitsAfter(Opcode.SETATTR)) {
      fileSystem.sync();
    }
  }

  /** It needs CAP_SYS_ADMIN, except from an ordinary user on their own mount. */
  private void trim(Request request, Reply reply) {
    int mounter = Os.LIBC.geteuid();
    boolean ownMount = mounter != 0 && request.caller().uid() == mounter;
    if (!ownMount && !Credentials.of(request.caller()).isAdministrator()) {
      throw new FsException(Errno.EPERM);
    }
    long startBytes = request.getOffset();
    long lengthBytes = request.getLong();
    long minimumBytes = request.getOffset();
    // The length is unsigned, and fstrim gives the largest by default.
    long limitBytes = lengthBytes < 0 ? Long.MAX_VALUE : lengthBytes;
    long trimmedBytes = fileSystem.layout().trim(startBytes, limitBytes, minimumBytes);
    // The hidden reserve is trimmed too, but the count must not exceed the size that df shows.
    long shownBytes = Math.min(trimmedBytes, fileSystem.volume().capacityBytes());
    reply.putLong(startBytes).putLong(shownBytes).putLong(minimumBytes);
  }
}
