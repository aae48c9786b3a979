package org.cffs.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.FileType;
import org.cffs.api.Stat;

/**
 * The user, groups and umask that this process had when the image was opened, and Linux's rules for
 * what they may do. fs-core checks no permissions. User 0 has every capability.
 */
record ProcessUser(Caller caller, Set<Integer> groups, int umask) {
  static final int MAY_READ = 4;
  static final int MAY_WRITE = 2;
  static final int MAY_EXECUTE = 1;

  private static final int SET_UID = 04000;
  private static final int SET_GID = 02000;
  private static final int STICKY = 01000;
  private static final int ANY_EXECUTE = 0111;
  private static final int GROUP_EXECUTE = 0010;

  static ProcessUser current() throws IOException {
    Map<String, String> status = new HashMap<>();
    for (String line : Files.readAllLines(Path.of("/proc/self/status"), ISO_8859_1)) {
      String[] field = line.split(":", 2);
      status.put(field[0], field[field.length - 1].strip());
    }
    // The real ID comes first, and the effective one second.
    int uid = numbers(status, "Uid").get(1);
    int gid = numbers(status, "Gid").get(1);
    return new ProcessUser(
        new Caller(uid, gid, 0),
        Set.copyOf(numbers(status, "Groups")),
        Integer.parseInt(status.getOrDefault("Umask", "022"), 8));
  }

  private static List<Integer> numbers(Map<String, String> status, String field) {
    return Stream.of(status.getOrDefault(field, "").split("[ \t]"))
        .filter(word -> !word.isEmpty())
        .map(Integer::parseUnsignedInt)
        .toList();
  }

  boolean isRoot() {
    return caller.uid() == 0;
  }

  boolean owns(Stat file) {
    return isRoot() || file.uid() == caller.uid();
  }

  boolean isIn(int gid) {
    return gid == caller.gid() || groups.contains(gid);
  }

  /** Whether the file grants all of the wanted {@code MAY_} bits. */
  boolean may(Stat file, int wanted, Attributes attributes) {
    int permissions = file.permissions();
    if (isRoot()) {
      return (wanted & MAY_EXECUTE) == 0
          || file.type() == FileType.DIRECTORY
          || (permissions & ANY_EXECUTE) != 0;
    }
    if (owns(file)) {
      return (permissions >> 6 & wanted) == wanted;
    }
    byte[] acl = attributes.get(file.inode(), AccessList.ATTRIBUTE.getBytes(UTF_8));
    if (acl != null) {
      return AccessList.grants(acl, file, this, wanted);
    }
    return ((isIn(file.gid()) ? permissions >> 3 : permissions) & wanted) == wanted;
  }

  /** Whether the directory lets this user remove only the user's own files. */
  boolean isStickyFor(Stat directory) {
    return (directory.permissions() & STICKY) != 0 && !owns(directory);
  }

  boolean mayChangeOwner(Stat file, int uid, int gid) {
    return isRoot() || (owns(file) && uid == file.uid() && (gid == file.gid() || isIn(gid)));
  }

  /** What chmod(2) stores: only a member of the file's group can make it setgid. */
  int permittedMode(Stat file, int mode) {
    return mode & 07777 & (isRoot() || isIn(file.gid()) ? ~0 : ~SET_GID);
  }

  /** A file's permissions after a change of its owner, or of its content by anyone but root. */
  int withoutSetId(Stat file) {
    int permissions = file.permissions();
    boolean keepsGroup = (permissions & GROUP_EXECUTE) == 0 && (isRoot() || isIn(file.gid()));
    return permissions & ~SET_UID & (keepsGroup ? ~0 : ~SET_GID);
  }
}
