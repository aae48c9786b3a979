package org.cffs.fuse.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.cffs.api.Caller;

/**
 * A caller's groups and capabilities, which a request does not carry. They come from /proc, so only
 * rare requests ask. A caller that /proc does not show has one group, and every capability if it is
 * root. Only root's capabilities count, since any user can have them all in a user namespace.
 */
public record Credentials(Caller caller, List<String> groups, long capabilities) {
  private static final int CAP_FSETID = 4;
  private static final int CAP_SYS_ADMIN = 21;

  public static Credentials of(Caller caller) {
    List<String> groups = List.of();
    long capabilities = -1;
    for (String line : status(caller.pid())) {
      String value = line.substring(line.indexOf(':') + 1).strip();
      if (line.startsWith("Groups:")) {
        groups = List.of(value.split(" "));
      } else if (line.startsWith("CapEff:")) {
        capabilities = Long.parseUnsignedLong(value, 16);
      }
    }
    return new Credentials(caller, groups, caller.uid() == 0 ? capabilities : 0);
  }

  public boolean isAdministrator() {
    return has(CAP_SYS_ADMIN);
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

  private static List<String> status(int pid) {
    try {
      // A process chooses its own name, which may hold a carriage return but no line feed.
      return List.of(Files.readString(Path.of("/proc/" + pid, "status"), ISO_8859_1).split("\n"));
    } catch (IOException e) {
      return List.of();
    }
  }
}
