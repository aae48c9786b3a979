package org.cffs.fuse.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.cffs.api.Caller;
import org.cffs.internal.os.Os;

/**
 * What a request does not say about its caller: the groups and capabilities, and on a connection
 * that allows idmapped mounts, mostly the user and group as well. They come from /proc, so only
 * rare requests ask. A caller that /proc does not show has one group, and every capability if it is
 * known to be root.
 */
public record Credentials(Caller caller, List<String> groups, long capabilities) {
  /** The user and group of a caller that the kernel has not named. It has no privilege. */
  public static final int UNKNOWN_ID = -2;

  private static final int CAP_FOWNER = 3;
  private static final int CAP_FSETID = 4;
  private static final int CAP_LINUX_IMMUTABLE = 9;
  private static final int CAP_SYS_ADMIN = 21;

  public static Credentials of(Caller given) {
    Map<String, String> status = status(given.pid());
    // A kernel thread, such as the NFS server's, shows as root whomever it works for.
    if (status.isEmpty() || "1".equals(status.get("Kthread"))) {
      return new Credentials(given, List.of(), given.uid() == 0 ? -1 : 0);
    }
    Caller shown =
        new Caller(fileSystemId(status, "Uid"), fileSystemId(status, "Gid"), given.pid());
    Caller caller = given.uid() == UNKNOWN_ID ? shown : given;
    // Any user can have every capability in a user namespace of their own.
    boolean counts =
        caller.uid() == shown.uid() && read(given.pid(), "uid_map").equals(read("self", "uid_map"));
    return new Credentials(
        caller,
        List.of(status.getOrDefault("Groups", "").split(" ")),
        counts ? Long.parseUnsignedLong(status.getOrDefault("CapEff", "0"), 16) : 0);
  }

  /** The caller with its user and group, if they can be found. */
  public static Caller identify(Caller given) {
    return given.uid() == UNKNOWN_ID ? of(given).caller : given;
  }

  /** Whether /proc shows this process every other, under the numbers that requests use. */
  public static boolean canIdentifyCallers() {
    String pid = Long.toString(ProcessHandle.current().pid());
    return Os.LIBC.geteuid() == 0 && pid.equals(status("self").get("Tgid"));
  }

  public boolean isAdministrator() {
    return has(CAP_SYS_ADMIN);
  }

  boolean actsAsOwner(int uid) {
    return caller.uid() == uid || has(CAP_FOWNER);
  }

  boolean mayChangeProtection() {
    return has(CAP_LINUX_IMMUTABLE);
  }

  public boolean mayKeepSetId() {
    return has(CAP_FSETID);
  }

  public boolean mayKeepSetGid(int gid) {
    return caller.gid() == gid || groups.contains(Integer.toUnsignedString(gid)) || mayKeepSetId();
  }

  private boolean has(int capability) {
    return (capabilities >>> capability & 1) != 0;
  }

  /** The last of the line's four ids is the one that file systems go by. */
  private static int fileSystemId(Map<String, String> status, String key) {
    String ids = status.getOrDefault(key, Integer.toUnsignedString(UNKNOWN_ID));
    return Integer.parseUnsignedInt(ids.substring(ids.lastIndexOf('\t') + 1));
  }

  private static Map<String, String> status(Object process) {
    Map<String, String> fields = new HashMap<>();
    // A process chooses its own name, which may hold a carriage return but no line feed.
    for (String line : read(process, "status").split("\n", -1)) {
      int colon = line.indexOf(':');
      if (colon > 0) {
        fields.put(line.substring(0, colon), line.substring(colon + 1).strip());
      }
    }
    return fields;
  }

  /** One of a process's files, or nothing if it cannot be read. */
  private static String read(Object process, String name) {
    try {
      return Files.readString(Path.of("/proc/" + process, name), ISO_8859_1);
    } catch (IOException e) {
      return "";
    }
  }
}
