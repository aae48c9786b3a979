package org.cffs.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.UserPrincipal;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.nio.file.attribute.UserPrincipalNotFoundException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Converts between IDs and the default file system's users and groups, so that a principal from
 * either file system can be given to the other.
 */
final class Principals {
  private static final UserPrincipalLookupService LOOKUP =
      FileSystems.getDefault().getUserPrincipalLookupService();

  /** Java can look a name up but not an ID, so the names come from the local files. */
  private static final Map<Integer, String> USERS = names("/etc/passwd");

  private static final Map<Integer, String> GROUPS = names("/etc/group");

  @FunctionalInterface
  private interface Finder<T> {
    T find(String nameOrNumber) throws IOException;
  }

  private Principals() {}

  static UserPrincipal user(int uid) {
    String name = USERS.getOrDefault(uid, System.getProperty("user.name"));
    return find(uid, name, LOOKUP::lookupPrincipalByName);
  }

  static GroupPrincipal group(int gid) {
    return find(gid, GROUPS.get(gid), LOOKUP::lookupPrincipalByGroupName);
  }

  static int uid(UserPrincipal user) throws IOException {
    if (user instanceof GroupPrincipal) {
      throw new IOException("'owner' parameter can't be a group");
    }
    return idOf(user, LOOKUP::lookupPrincipalByName);
  }

  static int gid(GroupPrincipal group) throws IOException {
    return idOf(group, LOOKUP::lookupPrincipalByGroupName);
  }

  /** The JDK's principals show their ID only as their hash code. Looking it up confirms it. */
  private static int idOf(UserPrincipal principal, Finder<?> finder) throws IOException {
    int id = principal.hashCode();
    if (!finder.find(Integer.toString(id)).equals(principal)) {
      throw new ProviderMismatchException();
    }
    return id;
  }

  /** Under the likely name if that has this ID, and otherwise under the number. */
  private static <T> T find(int id, @Nullable String likelyName, Finder<T> finder) {
    try {
      T numbered = finder.find(Integer.toString(id));
      try {
        T named = likelyName == null ? numbered : finder.find(likelyName);
        return named.equals(numbered) ? named : numbered;
      } catch (UserPrincipalNotFoundException e) {
        return numbered;
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Map<Integer, String> names(String file) {
    Map<Integer, String> names = new HashMap<>();
    try {
      for (String line : Files.readAllLines(Path.of(file), ISO_8859_1)) {
        String[] fields = line.split(":", -1);
        if (fields.length > 2 && fields[2].matches("\\d{1,10}")) {
          names.putIfAbsent((int) Long.parseLong(fields[2]), fields[0]);
        }
      }
    } catch (IOException unreadable) {
      // IDs are then shown as numbers.
    }
    return names;
  }
}
