package org.cffs.fuse.mount;

import java.io.IOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalInt;
import org.cffs.fuse.transport.MountException;

/** The memory of a thread that is waiting for the daemon's answer. */
public final class CallerMemory {
  private final Path file;

  public CallerMemory(int pid) {
    file = Path.of("/proc/" + pid, "mem");
  }

  /** False if the daemon may not trace the thread, or its PID namespace does not hold it. */
  public boolean isAccessible() {
    try {
      Files.newByteChannel(file).close();
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /**
   * Empty if nothing is mapped at the address. Another program reads it, since the page may have to
   * be fetched from the daemon's own mount.
   */
  public OptionalInt readInt(long address) {
    ProcessBuilder dd =
        Programs.command(
            "dd",
            "if=" + file,
            "skip=" + Long.toUnsignedString(address),
            "iflag=skip_bytes",
            "bs=" + Integer.BYTES,
            "count=1",
            "status=none");
    try {
      return OptionalInt.of(
          ByteBuffer.wrap(Programs.run(dd)).order(ByteOrder.nativeOrder()).getInt());
    } catch (MountException | BufferUnderflowException e) {
      return OptionalInt.empty();
    }
  }
}
