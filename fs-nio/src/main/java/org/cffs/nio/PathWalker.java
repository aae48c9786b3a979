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
  private final DirectoryCache cache = new DirectoryCache();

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
        location.holdsFile = location.retain(location.existing());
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

  static boolean isSameFile(Stat file, @Nullable Stat other) {
    return other != null
        && file.inode() == other.inode()
        && file.generation() == other.generation();
  }

  boolean may(Stat file, int wanted) {
    return user.may(file, wanted, core.attributes());
  }

  /** Runs a rename, the removal of a directory, or a change of a directory's attributes. */
  void changePaths(Runnable change) {
    cache.bypass(change);
  }

  /** A trail, if one is given, gets the names that lead from the root to the result's directory. */
  private Location walk(CffsPath path, boolean followLinks, @Nullable Deque<byte[]> trail) {
    failIf(path.lengthBytes() > MAX_PATH_BYTES, Errno.ENAMETOOLONG);
    String key = trail == null ? path.directoryText() : null;
    RetainedDirectory known = key == null ? null : cache.find(key);
    long version = cache.version();
    Deque<byte[]> names = new ArrayDeque<>(4);
    prepend(names, key == null || known == null ? path.bytes() : path.bytesFrom(key.length()));
    Location at =
        new Location(
            known != null ? known : startOf(path), path.lengthBytes() == 1 && path.isAbsolute());
    try {
      int symlinks = advance(at, names, followLinks, trail);
      if (key != null && known == null && symlinks == 0) {
        cache.add(key, at.directory, version);
      }
      return at;
    } catch (RuntimeException | Error e) {
      at.close();
      throw e;
    }
  }

  private RetainedDirectory startOf(CffsPath path) {
    Stat start = path.start();
    if (start == null || path.isAbsolute()) {
      return root();
    }
    // The stream's own copy of the attributes may be out of date.
    Stat current = core.stat(start.inode());
    failIf(!isSameFile(start, current) || !retain(current), Errno.ENOENT);
    return new RetainedDirectory(core, current);
  }

  private RetainedDirectory root() {
    Stat root = core.stat(FileSystem.ROOT);
    core.retain(root);
    return new RetainedDirectory(core, root);
  }

  /**
   * Returns the number of symlinks followed. A name whose file goes before it can be retained stays
   * first, and is looked up again.
   */
  private int advance(
      Location at, Deque<byte[]> names, boolean followLinks, @Nullable Deque<byte[]> trail) {
    int symlinks = 0;
    while (true) {
      at.select(names.element());
      boolean isLast = names.size() == 1;
      Stat next = isLast ? (followLinks ? at.file() : null) : at.existing();
      if (next == null || (isLast && next.type() != FileType.SYMLINK)) {
        return symlinks;
      }
      failIf(next.type() != FileType.SYMLINK && next.type() != FileType.DIRECTORY, Errno.ENOTDIR);
      if (!at.retain(next)) {
        continue;
      }
      if (next.type() == FileType.DIRECTORY) {
        at.enter(new RetainedDirectory(core, next));
        extend(trail, names.pop());
      } else {
        byte[] target = readAndRelease(next);
        failIf(++symlinks > MAX_SYMLINKS, Errno.ELOOP);
        names.pop();
        prepend(names, target);
        if (target[0] == '/') {
          at.enter(root());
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
    private RetainedDirectory directory;
    private byte[] name = DOT;
    private @Nullable Stat file;
    private boolean lookedUp;
    private boolean holdsFile;

    private Location(RetainedDirectory directory, boolean isRoot) {
      this.directory = directory;
      this.isRoot = isRoot;
    }

    Stat directory() {
      return directory.stat();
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

    /** What the name stood for when this was first asked. */
    @Nullable Stat file() {
      if (!lookedUp) {
        lookedUp = true;
        file = core.lookup(directory().inode(), name);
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

    /** False if the name has changed since it stood for this file, and must be looked up again. */
    boolean retain(Stat found) {
      if (PathWalker.this.retain(found)) {
        return true;
      }
      // On a damaged image a name can stand for an inode that does not exist, and a retry would
      // never end.
      failIf(isSameFile(found, core.lookup(directory().inode(), name)), Errno.EIO);
      return false;
    }

    private void select(byte[] nextName) {
      failIf(!may(directory(), ProcessUser.MAY_EXECUTE), Errno.EACCES);
      name = nextName;
      lookedUp = false;
    }

    private void enter(RetainedDirectory next) {
      RetainedDirectory previous = directory;
      directory = next;
      previous.release();
    }

    @Override
    public void close() {
      if (holdsFile) {
        core.release(existing().inode(), 1);
      }
      directory.release();
    }
  }
}
