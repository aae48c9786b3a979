package org.cffs.reader.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import jnr.ffi.annotations.In;
import org.cffs.control.tree.BytePaths;
import org.cffs.internal.os.Os;

/**
 * The shell patterns of {@code --exclude}. As with tar, a pattern may match the last names of any
 * path, and its wildcards match slashes too. One that starts with "/" or "./" matches only from the
 * top, and one that ends with "/" only a directory.
 */
public final class Exclusions {
  /** Public only so that it can be bound. */
  public interface Matching {
    Matching LIBC = Os.bind(Matching.class);

    int fnmatch(@In byte[] pattern, @In byte[] text, int flags);
  }

  @SuppressWarnings("ArrayRecordComponent") // Globs are never compared.
  private record Glob(String given, byte[] terminated, boolean anchored, boolean directoriesOnly) {
    static Glob of(String given) {
      String unanchored = given.replaceFirst("^(\\.?/)+", "");
      return new Glob(
          given,
          Os.cString(unanchored.replaceFirst("/+$", "").getBytes(UTF_8)),
          !unanchored.equals(given),
          given.endsWith("/"));
    }

    boolean matches(byte[] path) {
      for (int start = 0; start < (anchored ? 1 : path.length); start++) {
        if (start == 0 || path[start - 1] == '/') {
          byte[] tail = Arrays.copyOfRange(path, start, path.length + 1);
          if (Matching.LIBC.fnmatch(terminated, tail, 0) == 0) {
            return true;
          }
        }
      }
      return false;
    }
  }

  private final List<Glob> globs;
  private final Set<String> used = new HashSet<>();

  public Exclusions(List<String> patterns) {
    globs = patterns.stream().map(Glob::of).toList();
  }

  /** The patterns that have matched nothing so far. */
  public List<String> unused() {
    return globs.stream().map(Glob::given).filter(given -> !used.contains(given)).toList();
  }

  /** Removes what is excluded from a tree that has been read whole. */
  public void prune(Node.Directory top) {
    if (!globs.isEmpty()) {
      prune(top, new byte[0]);
    }
  }

  /** The path leads from the top, with no "/" or "./" before its first name. */
  boolean excludes(byte[] path, boolean isDirectory) {
    boolean excluded = false;
    for (Glob glob : globs) {
      if ((isDirectory || !glob.directoriesOnly) && glob.matches(path)) {
        used.add(glob.given);
        excluded = true;
      }
    }
    return excluded;
  }

  private void prune(Node.Directory directory, byte[] path) {
    directory
        .entries()
        .entrySet()
        .removeIf(
            entry ->
                excludes(
                    BytePaths.join(path, entry.getKey()),
                    entry.getValue() instanceof Node.Directory));
    directory
        .entries()
        .forEach(
            (name, node) -> {
              if (node instanceof Node.Directory child) {
                prune(child, BytePaths.join(path, name));
              }
            });
  }
}
