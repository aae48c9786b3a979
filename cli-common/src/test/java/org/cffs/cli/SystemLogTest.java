package org.cffs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SystemLogTest {
  @TempDir Path directory;

  public interface Server {
    int socket(int domain, int type, int protocol);

    int bind(int socket, byte[] address, int length);

    long recv(int socket, byte[] into, long length, int flags);
  }

  @Test
  void syslogGetsTheSeverityAndAStalledLoggerStopsNobody() throws IOException {
    Path path = directory.resolve("log");
    Server server = Os.bind(Server.class);
    try (Descriptor socket = new Descriptor(server.socket(1, 2 | Os.O_NONBLOCK, 0))) {
      byte[] address = Os.struct(110).putShort((short) 1).put(Os.cString(path)).array();
      Os.check(server.bind(socket.number(), address, address.length));
      SystemLog log = new Syslog(path, "cffs-mount[7]: a.img: ");
      for (int i = 0; i < 5000; i++) {
        log.write(Level.ERROR, "write failed");
      }
      byte[] data = new byte[100];
      int length = (int) Os.check(server.recv(socket.number(), data, data.length, 0));
      assertThat(new String(data, 0, length, StandardCharsets.UTF_8))
          .isEqualTo("<27>cffs-mount[7]: a.img: write failed");
    }
  }

  @Test
  void aLargeLogFileIsSetAside() throws IOException {
    Path file = directory.resolve("state/cffs.log");
    new LogFile(file, "old: ").write(Level.INFO, "x".repeat(2 << 20));
    new LogFile(file, "new: ").write(Level.WARN, "started");
    assertThat(Files.readString(file)).endsWith("Z WARN new: started\n").hasLineCount(1);
    assertThat(directory.resolve("state/cffs.log.1")).exists();
  }
}
