package org.cffs.fuse;

import static org.cffs.fuse.os.Syscalls.C;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the kernel what kind of process the daemon is. Each step is skipped where it is refused.
 */
final class DaemonProcess {
  private static final Logger LOG = LoggerFactory.getLogger(DaemonProcess.class);
  private static final int PR_SET_IO_FLUSHER = 57;

  private DaemonProcess() {}

  /** Call it before starting threads, which inherit the shield from the thread that starts them. */
  static void prepare() {
    set("comm", "cffs-mount");
    holdMountNamespace();
    // Killing the daemon frees little memory, and loses what it has not committed.
    set("oom_score_adj", "-1000");
    // Otherwise an allocation in the daemon could wait for pages that only the daemon can write.
    if (C.prctl(PR_SET_IO_FLUSHER, 1, 0, 0, 0) != 0) {
      LOG.debug("Not shielded from reclaim: {}", new OsException(Os.errno()).getMessage());
    }
  }

  /**
   * If a killed daemon is the last process in its mount namespace, its exit unmounts everything
   * there, and the kernel then waits for the daemon's own answer. A descriptor of the namespace,
   * which is never closed, puts that off until the daemon's connection has been closed too.
   */
  private static void holdMountNamespace() {
    try {
      Descriptor.open(Path.of("/proc/self/ns/mnt"), Os.O_RDONLY);
    } catch (OsException e) {
      LOG.debug("The mount namespace is not held: {}", e.getMessage());
    }
  }

  private static void set(String name, String value) {
    try {
      Files.writeString(Path.of("/proc/self", name), value);
    } catch (IOException e) {
      LOG.debug("The daemon's {} stays as it is: {}", name, e.toString());
    }
  }
}
