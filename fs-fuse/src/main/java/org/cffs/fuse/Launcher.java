package org.cffs.fuse;

import static org.cffs.fuse.os.Syscalls.C;

import java.nio.file.Path;
import org.cffs.fuse.transport.MountException;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/**
 * The script that started this JVM. A JVM cannot fork, and starting a second one would double the
 * time to mount. So the script runs the JVM in the background and waits: for its exit code, or for
 * SIGUSR1, which says that the mount is there.
 */
final class Launcher {
  private static final int SIGINT = 2;
  private static final int SIGUSR1 = 10;
  private static final int SIGTERM = 15;
  private static final int SIGACTION_BYTES = 152;
  private static final int STANDARD_DESCRIPTORS = 3;

  private Launcher() {}

  /** Whether the script was called under a name such as mount.cffs. */
  static boolean isMountHelper() {
    return Boolean.getBoolean("cffs.mount.helper");
  }

  /**
   * Closes what the caller left open beyond the standard streams, such as a lock or a pipe. Only
   * the script can tell those from the JVM's own files.
   */
  static void closeInheritedDescriptors() {
    for (String number : System.getProperty("cffs.inherited", "").split(",", -1)) {
      if (!number.isEmpty()) {
        Os.LIBC.close(Integer.parseInt(number));
      }
    }
  }

  /** Leaves the caller's terminal and pipes, and lets the script return. */
  static void release() {
    C.setsid();
    heedInterrupts();
    try (Descriptor nothing = Descriptor.open(Path.of("/dev/null"), Os.O_RDWR)) {
      for (int descriptor = 0; descriptor < STANDARD_DESCRIPTORS; descriptor++) {
        C.dup2(nothing.number(), descriptor);
      }
    } catch (OsException e) {
      throw new MountException("/dev/null: " + e.getMessage());
    }
    int parent = C.getppid();
    if (parent == Integer.getInteger("cffs.launcher.pid", -1)) {
      C.kill(parent, SIGUSR1);
    }
  }

  /**
   * A shell starts a background command with SIGINT ignored, and the JVM leaves it so. Its one
   * handler serves all the signals that shut it down, so SIGINT gets that of SIGTERM.
   */
  private static void heedInterrupts() {
    byte[] action = new byte[SIGACTION_BYTES];
    if (C.sigaction(SIGTERM, null, action) == 0) {
      C.sigaction(SIGINT, action, null);
    }
  }
}
