package org.cffs.cli;

import ch.qos.logback.classic.Level;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import jnr.ffi.annotations.In;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;

/**
 * Sends datagrams to the local syslog socket. Unlike syslog(3) it drops a message and never waits,
 * since the logger may itself be waiting for this file system.
 */
final class Syslog implements SystemLog {
  private static final short AF_UNIX = 1;
  private static final int SOCK_DGRAM = 2;
  private static final int ADDRESS_BYTES = 110;
  private static final int DAEMON_FACILITY = 3 << 3;

  /** Public only so that it can be bound. */
  public interface Sockets {
    int socket(int domain, int type, int protocol);

    long sendto(int socket, @In byte[] data, long length, int flags, @In byte[] to, int toLength);
  }

  private final Sockets sockets = Os.bind(Sockets.class);
  private final ByteBuffer address = Os.struct(ADDRESS_BYTES);
  private final Descriptor socket;
  private final String prefix;

  Syslog(Path socketPath, String prefix) throws IOException {
    this.prefix = prefix;
    address.putShort(AF_UNIX).put(Os.cString(socketPath));
    socket = new Descriptor(sockets.socket(AF_UNIX, SOCK_DGRAM | Os.O_NONBLOCK | Os.O_CLOEXEC, 0));
  }

  @Override
  public void write(Level level, String line) {
    String message = "<" + (DAEMON_FACILITY | severity(level)) + ">" + prefix + line;
    byte[] data = message.getBytes(StandardCharsets.UTF_8);
    sockets.sendto(socket.number(), data, data.length, 0, address.array(), ADDRESS_BYTES);
  }

  private static int severity(Level level) {
    return switch (level.toInt()) {
      case Level.ERROR_INT -> 3;
      case Level.WARN_INT -> 4;
      case Level.INFO_INT -> 6;
      default -> 7;
    };
  }
}
