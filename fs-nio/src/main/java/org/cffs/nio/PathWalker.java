package org.cffs.nio;

import static org.cffs.nio.ErrnoException.failIf;

import java.io.ByteArrayOutputStream;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.jspecify.annotations.Nullable;

/**
 * Follows paths as Linux does, while other threads rename and delete. fs-core reuses the number of
 * a deleted inode, so a number is used only while the inode is retained.
 */
final class PathWalker {
  static final int MAX_PATH_BYTES = 4095;
  static final byte[] DOT_DOT = {'.', '.'};

  private static final int MAX_SYMLINKS = 40;
  private static final byte[] DOT = {'.'};

  private final FileSystem core;
  private final ProcessUser user;

  PathWalker(FileSystem core, ProcessUser user) {
    this.core = core;
    this.user = user;
  }

  /** The directory and the name at which the path ends. The name need not exist. */
  Location locate(CffsPath path, boolean followLinks) {
    return walk(path, followLinks, null);
  }

  Stat stat(CffsPath path, boolean followLinks) {
    try (Location location = locate(path, followLinks)) {
      return location.existing();
    }
  }

  /** As {@link #locate}, for a file that must exist. It is retained until the result is closed. */
  Location hold(CffsPath path, boolean followLinks) {
    while (true) {
      Location location = locate(path, followLinks);
      try {
        location.holdsFile = retain(location.existing());
      } finally {
        if (!location.holdsFile) {
          location.close();
        }
      }
      if (location.holdsFile) {
        return location;
      }
    }
  }

  byte[] realPath(CffsPath path) {
    Deque<byte[]> trail = new ArrayDeque<>();
    try (Location location = walk(path, true, trail)) {
      location.existing();
      extend(trail, location.name);
    }
    ByteArrayOutputStream real = new ByteArrayOutputStream();
    for (byte[] name : trail) {
      real.write('/');
      real.writeBytes(name);
    }
    return trail.isEmpty() ? new byte[] {'/'} : real.toByteArray();
  }

  /** False if the file has gone since its attributes were read. */
  boolean retain(Stat file) {
    try {
      core.retain(file);
      return true;
    } catch (FsException e) {
      if (e.errno() != Errno.ESTALE) {
        throw e;
      }
      return false;
    }
  }

  boolean may(Stat file, int wanted) {
    return user.may(file, wanted, core.attributes());
  }

  /**
   * Keeps the names that lead from the root to the result's directory in the trail, if one is
   * given.
   */
  private Location walk(CffsPath path, boolean followLinks, @Nullable Deque<byte[]> trail) {
    byte[] bytes = path.bytes();
    failIf(bytes.length > MAX_PATH_BYTES, Errno.ENAMETOOLONG);
    Deque<byte[]> names = new ArrayDeque<>();
    prepend(names, bytes);
    Location at = new Location(bytes.length == 1 && path.isAbsolute());
    try {
      Stat start = path.start();
      if (start != null && !path.isAbsolute()) {
        failIf(!at.enter(start), Errno.ENOENT);
        at.directory = core.stat(start.inode());
      }
      advance(at, names, followLinks, trail);
      return at;
    } catch (RuntimeException | Error e) {
      at.close();
      throw e;
    }
  }

  /** A name whose file goes before it can be retained stays first, and is looked up again. */
  private void advance(
      Location at, Deque<byte[]> names, boolean followLinks, @Nullable Deque<byte[]> trail) {
    int symlinks = 0;
    while (true) {
      at.select(names.element());
      boolean isLast = names.size() == 1;
      Stat next = isLast ? (followLinks ? at.file() : null) : at.existing();
      if (next == null || (isLast && next.type() != FileType.SYMLINK)) {
        return;
      }
      if (next.type() != FileType.SYMLINK) {
        failIf(next.type() != FileType.DIRECTORY, Errno.ENOTDIR);
        if (at.enter(next)) {
          extend(trail, names.pop());
        }
      } else if (retain(next)) {
        byte[] target = readAndRelease(next);
        failIf(++symlinks > MAX_SYMLINKS, Errno.ELOOP);
        names.pop();
        prepend(names, target);
        if (target[0] == '/') {
          at.enter(core.stat(FileSystem.ROOT));
          if (trail != null) {
            trail.clear();
          }
        }
      }
    }
  }

  private byte[] readAndRelease(Stat symlink) {
    try {
      return core.readLink(symlink.inode());
    } finally {
      core.release(symlink.inode(), 1);
    }
  }

  /** An empty path, or a final slash, adds ".", which only a directory has. */
  private static void prepend(Deque<byte[]> names, byte[] path) {
    int end = path.length;
    if (end == 0 || path[end - 1] == '/') {
      names.push(DOT);
    }
    for (int slash = end - 1; slash >= -1; slash--) {
      if (slash < 0 || path[slash] == '/') {
        if (slash + 1 < end) {
          names.push(Arrays.copyOfRange(path, slash + 1, end));
        }
        end = slash;
      }
    }
  }

  private static void extend(@Nullable Deque<byte[]> trail, byte[] name) {
    if (trail == null || Arrays.equals(name, DOT)) {
      return;
    }
    if (Arrays.equals(name, DOT_DOT)) {
      trail.pollLast();
    } else {
      trail.addLast(name);
    }
  }

  /** A name in a directory that the user may search. The directory is retained until closing. */
  final class Location implements AutoCloseable {
    private final boolean isRoot;
    private Stat directory = core.stat(FileSystem.ROOT);
    private byte[] name = DOT;
    private @Nullable Stat file;
    private boolean holdsFile;

    private Location(boolean isRoot) {
      this.isRoot = isRoot;
    }

    Stat directory() {
      return directory;
    }

    byte[] name() {
      return name;
    }

    /** Whether the path is "/". */
    boolean isRoot() {
      return isRoot;
    }

    /** Whether the path ends in "." or "..", or is "/". */
    boolean isDots() {
      return Arrays.equals(name, DOT) || Arrays.equals(name, DOT_DOT);
    }

    /** What the name stood for when it was first found. */
    @Nullable Stat file() {
      if (file == null) {
        file = core.lookup(directory.inode(), name);
      }
      return file;
    }

    Stat existing() {
      Stat found = file();
      if (found == null) {
        throw new ErrnoException(Errno.ENOENT);
      }
      return found;
    }

    private void select(byte[] nextName) {
      failIf(!may(directory, ProcessUser.MAY_EXECUTE), Errno.EACCES);
      name = nextName;
      file = null;
    }

    /** False if the directory has gone. The root cannot go, so it is never retained. */
    private boolean enter(Stat next) {
      if (next.inode() != FileSystem.ROOT && !retain(next)) {
        return false;
      }
      Stat previous = directory;
      directory = next;
      leave(previous);
      return true;
    }

    private void leave(Stat entered) {
      if (entered.inode() != FileSystem.ROOT) {
        core.release(entered.inode(), 1);
      }
    }

    @Override
    public void close() {
      if (holdsFile) {
        core.release(existing().inode(), 1);
      }
      leave(directory);
    }
  }
}
