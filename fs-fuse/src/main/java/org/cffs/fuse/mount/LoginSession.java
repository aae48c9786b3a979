package org.cffs.fuse.mount;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.cffs.fuse.transport.MountException;
import org.cffs.internal.os.Os;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves the daemon out of the systemd scope that it was started in. systemd may end that scope at
 * logout, and freezes it before a suspend, whose sync would then wait for the daemon in vain.
 */
public final class LoginSession {
  private static final Logger LOG = LoggerFactory.getLogger(LoginSession.class);

  private LoginSession() {}

  /** A daemon that a mount unit or a service started stays where it is. */
  public static void leave() {
    if (!isUserScope(Processes.read(Path.of("/proc/self/cgroup")))) {
      return;
    }
    boolean root = Os.LIBC.geteuid() == 0;
    // A user's own systemd stops at the last logout unless it lingers, and a session may outlast
    // it.
    if (!root
        && !Files.exists(Path.of("/var/lib/systemd/linger", System.getProperty("user.name")))) {
      return;
    }
    try {
      ProcessBuilder command = Programs.command("busctl", root ? "--system" : "--user");
      command.command().addAll(newScope(ProcessHandle.current().pid()));
      Programs.run(command);
    } catch (MountException e) {
      LOG.info("The daemon stays in its login session: {}", e.getMessage());
    }
  }

  /** Reads the form of /proc/PID/cgroup. */
  static boolean isUserScope(String cgroups) {
    return cgroups
        .lines()
        .anyMatch(
            line ->
                (line.startsWith("0::/user.slice/") || line.contains(":name=systemd:/user.slice/"))
                    && line.endsWith(".scope"));
  }

  /**
   * Without default dependencies the scope is not stopped at shutdown, so the daemon serves until
   * its mount is unmounted, after the programs that use it have ended.
   */
  private static List<String> newScope(long pid) {
    String call =
        "--quiet --timeout=5 call org.freedesktop.systemd1 /org/freedesktop/systemd1"
            + " org.freedesktop.systemd1.Manager StartTransientUnit ssa(sv)a(sa(sv))"
            + " cffs-mount-%1$d.scope fail 3 PIDs au 1 %1$d DefaultDependencies b false"
            + " CollectMode s inactive-or-failed 0";
    return List.of(call.formatted(pid).split(" "));
  }
}
