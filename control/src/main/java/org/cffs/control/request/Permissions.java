package org.cffs.control.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.internal.format.Acl;

/**
 * What the sender of a request may do: the kernel's check of the mode and the access ACL, made here
 * because a request reaches files that the sender has not opened.
 *
 * @param administers whether it is root or the user who mounted, who may do anything
 * @param groups empty if they could not be learned; since a group can also take rights away, the
 *     sender then has rights only to its own files
 */
public record Permissions(boolean administers, int uid, Set<Integer> groups) {
  public static final Permissions ADMINISTRATOR = new Permissions(true, 0, Set.of());

  static final int READ = 4;
  static final int WRITE = 2;
  static final int SEARCH = 1;

  private static final byte[] ACL = Acl.ACCESS.getBytes(ISO_8859_1);

  private static final int FILE_SYSTEM_UID_COLUMN = 3;

  /**
   * An ordinary user. FUSE names one group; the caller's process, which is waiting, has the rest.
   */
  public static Permissions of(Caller caller) {
    Set<Integer> groups = new HashSet<>();
    try {
      List<String> status =
          Files.readAllLines(Path.of("/proc/" + caller.pid() + "/status"), ISO_8859_1);
      List<Integer> uids = numbers(status, "Uid:");
      if (uids.size() > FILE_SYSTEM_UID_COLUMN
          && uids.get(FILE_SYSTEM_UID_COLUMN) == caller.uid()) {
        groups.add(caller.gid());
        groups.addAll(numbers(status, "Groups:"));
      }
    } catch (IOException hidden) {
      // The process is in another PID namespace, or /proc does not show it to this daemon.
    }
    return new Permissions(false, caller.uid(), groups);
  }

  boolean may(FileSystem fileSystem, Stat stat, int wanted) {
    if (administers) {
      return true;
    }
    int mode = stat.permissions();
    if (stat.uid() == uid) {
      return grants(mode >> 6, wanted);
    }
    if (groups.isEmpty()) {
      return false;
    }
    boolean groupHasRights = (mode >> 3 & 7) != 0;
    byte[] acl = groupHasRights ? fileSystem.attributes().get(stat.inode(), ACL) : null;
    if (acl != null) {
      return aclGrants(acl, stat, wanted);
    }
    return grants(groups.contains(stat.gid()) ? mode >> 3 : mode, wanted);
  }

  /** The entries are sorted by tag, and the mode holds the mask and the rights of others. */
  private boolean aclGrants(byte[] acl, Stat stat, int wanted) {

    int mask = stat.permissions() >> 3;
    boolean member = false;
    for (Acl.Entry entry : new Acl(acl).entries()) {
      int tag = entry.tag();
      boolean granted = grants(entry.permissions() & mask, wanted);
      int id = tag == Acl.OWNING_GROUP ? stat.gid() : entry.id();
      if (tag == Acl.USER && id == uid) {
        return granted;
      }
      if ((tag == Acl.OWNING_GROUP || tag == Acl.GROUP) && groups.contains(id)) {
        if (granted) {
          return true;
        }
        member = true;
      }
    }
    return !member && grants(stat.permissions(), wanted);
  }

  private static boolean grants(int rights, int wanted) {
    return (rights & wanted) == wanted;
  }

  private static List<Integer> numbers(List<String> status, String field) {
    return status.stream()
        .filter(line -> line.startsWith(field))
        .flatMap(line -> Stream.of(line.substring(field.length()).split("\\s+", -1)))
        .filter(word -> !word.isEmpty())
        .map(Integer::parseUnsignedInt)
        .toList();
  }
}
