package org.cffs.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import org.cffs.api.Errno;
import org.cffs.api.FsException;

/**
 * The argument of {@link Control#REMOUNT_IOCTL}: a byte for the kind, and text up to a NUL. The
 * text of a request is mount options, and that of a refusal says why.
 */
record RemountMessage(Kind kind, String text) {
  enum Kind {
    /** Asks whether the options could be applied. */
    CHECK,
    APPLY,
    DONE,
    REFUSED;

    private byte code() {
      return (byte) name().charAt(0);
    }
  }

  static RemountMessage read(byte[] message) {
    int end = 1;
    while (end < message.length && message[end] != 0) {
      end++;
    }
    for (Kind kind : Kind.values()) {
      if (kind.code() == message[0]) {
        return new RemountMessage(kind, new String(message, 1, end - 1, UTF_8));
      }
    }
    throw new FsException(Errno.EINVAL);
  }

  /** Text that does not fit is cut off. */
  void write(byte[] message) {
    byte[] bytes = text.getBytes(UTF_8);
    Arrays.fill(message, (byte) 0);
    message[0] = kind.code();
    System.arraycopy(bytes, 0, message, 1, Math.min(bytes.length, message.length - 1));
  }
}
