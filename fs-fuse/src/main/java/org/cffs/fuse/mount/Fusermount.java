package org.cffs.fuse.mount;

import static org.cffs.fuse.os.Syscalls.C;

import java.lang.ProcessBuilder.Redirect;
import java.nio.ByteBuffer;
import org.cffs.api.Errno;
import org.cffs.fuse.os.NativeBuffer;
import org.cffs.fuse.transport.MountSpec;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/** Mounts for an ordinary user: the setuid fusermount3 sends the descriptor over a socket. */
final class Fusermount {
  private static final int AF_UNIX = 1;
  private static final int SOCK_STREAM = 1;
  private static final int MSG_DONTWAIT = 0x40;
  private static final int MSG_CMSG_CLOEXEC = 0x4000_0000;
  private static final int STANDARD_INPUT = 0;

  // One buffer holds a msghdr, its iovec, room for a byte of data, and a cmsghdr with one int.
  private static final int CONTROL_LENGTH_AT = 40;
  private static final int IOVEC_AT = 56;
  private static final int DATA_AT = 72;
  private static final int CONTROL_AT = 80;
  private static final int DESCRIPTOR_AT = 96;
  private static final int MESSAGE_BYTES = 104;

  private Fusermount() {}

  /** Returns the mounted descriptor of /dev/fuse. */
  static int mount(MountSpec spec) throws OsException {
    ProcessBuilder command =
        Programs.command(
            "fusermount3", "-o", spec.fuseOptions(), "--", spec.directory().toString());
    int[] sockets = new int[2];
    Os.check(C.socketpair(AF_UNIX, SOCK_STREAM | Os.O_CLOEXEC, 0, sockets));
    int input = C.dup(STANDARD_INPUT);
    try {
      // Java lets a child inherit only the standard descriptors.
      Os.check(C.dup2(sockets[1], STANDARD_INPUT));
      command.environment().put("_FUSE_COMMFD", String.valueOf(STANDARD_INPUT));
      Programs.run(command.redirectInput(Redirect.INHERIT));
      return receiveDescriptor(sockets[0]);
    } finally {
      C.dup2(input, STANDARD_INPUT);
      Os.LIBC.close(input);
      Os.LIBC.close(sockets[0]);
      Os.LIBC.close(sockets[1]);
    }
  }

  private static int receiveDescriptor(int socket) throws OsException {
    NativeBuffer message = NativeBuffer.allocate(MESSAGE_BYTES);
    long address = message.address();
    ByteBuffer bytes = message.bytes();
    bytes.putLong(0).putLong(0).putLong(address + IOVEC_AT).putLong(1);
    bytes.putLong(address + CONTROL_AT).putLong(MESSAGE_BYTES - CONTROL_AT).putLong(0);
    bytes.putLong(address + DATA_AT).putLong(1);
    Os.check(C.recvmsg(socket, address, MSG_DONTWAIT | MSG_CMSG_CLOEXEC));
    if (bytes.getLong(CONTROL_LENGTH_AT) < DESCRIPTOR_AT + Integer.BYTES - CONTROL_AT) {
      throw new OsException(Errno.EIO.number());
    }
    return bytes.getInt(DESCRIPTOR_AT);
  }
}
