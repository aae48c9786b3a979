package org.cffs.nio;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static org.cffs.nio.ErrnoException.failIf;

import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileSystemException;
import java.util.stream.Stream;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.nio.PathWalker.Location;
import org.jspecify.annotations.Nullable;

/**
 * Makes, removes and moves names. Each method checks permissions in the order in which Linux does,
 * so that the errno is the same, and tells the watchers.
 */
final class NameChanges {
  /** mkdir(2) ignores these. */
  private static final int SET_ID_BITS = 06000;

  private final CffsFileSystem fileSystem;
  private final FileSystem core;
  private final ProcessUser user;

  NameChanges(CffsFileSystem fileSystem, FileSystem core, ProcessUser user) {
    this.fileSystem = fileSystem;
    this.core = core;
    this.user = user;
  }

  /** Makes anything but a symlink. The result is not retained. */
  Stat create(Location at, int mode, long device) {
    requireCreatable(at);
    int allowed = FileType.of(mode) == FileType.DIRECTORY ? mode & ~SET_ID_BITS : mode;
    long directory = at.directory().inode();
    return created(
        at, core.create(user.caller(), directory, at.name(), allowed, user.umask(), device));
  }

  Stat symlink(Location at, byte[] target) {
    requireCreatable(at);
    return created(at, core.symlink(user.caller(), at.directory().inode(), at.name(), target));
  }

  /** As link(2), with both paths in any exception. */
  void link(CffsPath link, CffsPath existing) throws IOException {
    if (existing.getFileSystem() != fileSystem) {
      throw new FileSystemException(link.toString(), existing.toString(), Failures.CROSS_DEVICE);
    }
    fileSystem.run(
        link,
        existing,
        () -> {
          try (Location from = fileSystem.walker().hold(existing, false);
              Location at = fileSystem.walker().locate(link, false)) {
            requireCreatable(at);
            long inode = from.existing().inode();
            created(at, core.link(user.caller(), inode, at.directory().inode(), at.name()));
          }
        });
  }

  private Stat created(Location at, Stat file) {
    fileSystem.watches().report(ENTRY_CREATE, at.directory(), at.name());
    return file;
  }

  /** Removes a name of any kind. Most are files, which need no look beforehand. */
  void delete(Location at, CffsPath path) throws IOException {
    try {
      unlink(at);
    } catch (FsException e) {
      if (e.errno() != Errno.EISDIR) {
        throw e;
      }
      removeDirectory(at, path);
    }
  }

  void unlink(Location at) {
    requireRemovable(at);
    core.unlink(at.directory().inode(), at.name());
    fileSystem.watches().report(ENTRY_DELETE, at.directory(), at.name());
  }

  /** As rmdir(2), but ENOTEMPTY is a {@link DirectoryNotEmptyException}. */
  void removeDirectory(Location at, CffsPath path) throws IOException {
    if (at.isRoot()) {
      throw busy(path, null);
    }
    requireRemovable(at);
    Stat directory = at.existing();
    try {
      fileSystem
          .walker()
          .changePaths(() -> core.removeDirectory(at.directory().inode(), at.name()));
    } catch (FsException e) {
      if (e.errno() == Errno.ENOTEMPTY) {
        throw new DirectoryNotEmptyException(path.toString());
      }
      throw e;
    }

    fileSystem.watches().forget(directory);
    fileSystem.watches().report(ENTRY_DELETE, at.directory(), at.name());
  }

  /** As rename(2), with both paths in any exception. */
  void rename(CffsPath source, CffsPath target, Rename mode) throws IOException {
    fileSystem.run(
        source,
        target,
        () -> {
          try (Location from = fileSystem.walker().locate(source, false);
              Location to = fileSystem.walker().locate(target, false)) {
            if (from.isDots() || to.isDots()) {
              throw busy(source, target);
            }
            rename(from, to, mode);
          }
        });
  }

  private void rename(Location from, Location to, Rename mode) {
    fileSystem.requireWritable();
    Stat moved = from.existing();
    Stat replaced = to.file();
    if (PathWalker.isSameFile(moved, replaced)) {
      return;
    }
    try {
      requireMovable(from, to);
    } catch (ErrnoException denied) {
      // Linux reports a rename that nobody could make before one that this user may not.
      failIf(encloses(moved, to.directory()), Errno.EINVAL);
      failIf(replaced != null && encloses(replaced, from.directory()), Errno.ENOTEMPTY);
      throw denied;
    }
    long fromDirectory = from.directory().inode();
    long toDirectory = to.directory().inode();
    fileSystem
        .walker()
        .changePaths(
            () ->
                core.rename(
                    user.caller(), fromDirectory, from.name(), toDirectory, to.name(), mode));
    fileSystem.openInodes().renamed(moved, from, to);
    fileSystem.watches().report(ENTRY_DELETE, from.directory(), from.name());
    fileSystem.watches().report(ENTRY_CREATE, to.directory(), to.name());
    if (replaced != null) {
      fileSystem.watches().forget(replaced);
    }
  }

  /** Looks no further up than a path can be deep. */
  private boolean encloses(Stat outer, Stat directory) {
    return Stream.iterate(
            directory,
            at -> at != null && at.inode() != FileSystem.ROOT,
            at -> core.lookup(at.inode(), PathWalker.DOT_DOT))
        .limit(PathWalker.MAX_PATH_BYTES / 2)
        .anyMatch(at -> at.inode() == outer.inode());
  }

  private void requireMovable(Location from, Location to) {
    Stat moved = from.existing();
    Stat replaced = to.file();
    boolean isDirectory = moved.type() == FileType.DIRECTORY;
    requireRemovable(from);
    if (replaced == null) {
      requireCreatable(to);
    } else {
      requireRemovable(to);
      boolean kindsDiffer = isDirectory != (replaced.type() == FileType.DIRECTORY);
      failIf(kindsDiffer, isDirectory ? Errno.ENOTDIR : Errno.EISDIR);
    }
    // A directory that changes its parent has its ".." rewritten.
    if (isDirectory && from.directory().inode() != to.directory().inode()) {
      fileSystem.require(moved, ProcessUser.MAY_WRITE);
    }
  }

  private void requireCreatable(Location at) {
    if (!mayWriteIn(at)) {
      failIf(at.file() != null, Errno.EEXIST);
      fileSystem.requireWritable();
      throw new ErrnoException(Errno.EACCES);
    }
  }

  /** "." and ".." pass, since fs-core refuses them with the right errno. */
  void requireRemovable(Location at) {
    if (!mayWriteIn(at) && !at.isDots()) {
      at.existing();
      fileSystem.requireWritable();
      throw new ErrnoException(Errno.EACCES);
    }
    failIf(
        user.isStickyFor(at.directory()) && !at.isDots() && !user.owns(at.existing()), Errno.EPERM);
  }

  private boolean mayWriteIn(Location at) {
    return !fileSystem.isReadOnly()
        && fileSystem.walker().may(at.directory(), ProcessUser.MAY_WRITE);
  }

  private static FileSystemException busy(CffsPath path, @Nullable CffsPath other) {
    return new FileSystemException(
        path.toString(), other == null ? null : other.toString(), "Device or resource busy");
  }
}
