package org.cffs.nio;

import static org.cffs.nio.ErrnoException.failIf;

import java.io.IOException;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.ReadOnlyFileSystemException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;
import org.cffs.nio.PathWalker.Location;
import org.jspecify.annotations.Nullable;

/**
 * Opens files, and keeps what the handles on one inode share: its locks, and the order of its
 * writes.
 */
final class OpenInodes {
  /** Each open inode is retained once for each handle, so its number is a safe key. */
  private final Map<Long, Shared> inodes = new ConcurrentHashMap<>();

  private final CffsFileSystem fileSystem;
  private final FileSystem core;

  OpenInodes(CffsFileSystem fileSystem, FileSystem core) {
    this.fileSystem = fileSystem;
    this.core = core;
  }

  /** As open(2). */
  FileHandle open(CffsPath path, OpenFlags flags) throws IOException {
    return fileSystem.call(
        path,
        () -> {
          // The JDK says this without following the path.
          failIf(flags.mustBeNew() && path.endsWithDot(), Errno.EEXIST);
          FileHandle handle;
          try {
            handle = openOrCreate(path, flags);
          } catch (ErrnoException e) {
            if (ErrnoException.errnoOf(e) == Errno.ELOOP
                && !flags.followsLinks()
                && !flags.mustBeNew()) {
              throw new IOException(Failures.reason(e) + " (NOFOLLOW_LINKS specified)");
            }
            throw e;
          }
          if (flags.deletes()) {
            unlinkIfPossible(path);
          }
          return handle;
        });
  }

  private FileHandle openOrCreate(CffsPath path, OpenFlags flags) {
    FileHandle handle = flags.creates() && !flags.mustBeNew() ? openIfNew(path, flags) : null;
    while (handle == null) {
      try (Location at = fileSystem.walker().locate(path, flags.followsLinks())) {
        handle = tryOpen(at, flags);
      }
    }
    return handle;
  }

  /**
   * Null if the name exists. Trying this first spares a new file the check for a symlink to follow.
   */
  private @Nullable FileHandle openIfNew(CffsPath path, OpenFlags flags) {
    try (Location at = fileSystem.walker().locate(path, false)) {
      Stat file = create(at, flags);
      return file != null && at.retain(file) ? register(file, at, flags) : null;
    }
  }

  /** Null if another thread has made or deleted the file meanwhile. */
  private @Nullable FileHandle tryOpen(Location at, OpenFlags flags) {
    boolean isNew = flags.mustBeNew() || (flags.creates() && at.file() == null);
    Stat file = isNew ? create(at, flags) : at.existing();
    if (file == null || !at.retain(file)) {
      return null;
    }
    FileHandle handle = register(file, at, flags);
    try {
      if (!isNew) {
        requireOpenable(file, flags);
        if (flags.truncates()) {
          handle.empty();
        }
      }
      return handle;
    } catch (RuntimeException e) {
      handle.close();
      throw e;
    }
  }

  private @Nullable Stat create(Location at, OpenFlags flags) {
    try {
      return fileSystem.names().create(at, FileType.REGULAR.bits() | flags.permissions(), 0);
    } catch (FsException | ErrnoException e) {
      if (flags.mustBeNew() || ErrnoException.errnoOf(e) != Errno.EEXIST) {
        throw e;
      }
      return null;
    }
  }

  private void requireOpenable(Stat file, OpenFlags flags) {
    boolean isDirectory = file.type() == FileType.DIRECTORY;
    failIf(file.type() == FileType.SYMLINK, Errno.ELOOP);
    failIf(isDirectory && flags.writes(), Errno.EISDIR);
    if (flags.writes()) {
      fileSystem.requireWritable();
      Set<InodeFlag> marks = core.flags(file.inode());
      failIf(
          marks.contains(InodeFlag.IMMUTABLE)
              || (marks.contains(InodeFlag.APPEND_ONLY) && !flags.appends()),
          Errno.EPERM);
    }
    fileSystem.require(
        file,
        (flags.reads() ? ProcessUser.MAY_READ : 0) | (flags.writes() ? ProcessUser.MAY_WRITE : 0));
    // Only the kernel can connect to a pipe, a socket or a device.
    failIf(!isDirectory && file.type() != FileType.REGULAR, Errno.ENXIO);
  }

  /** The default file system too carries out DELETE_ON_CLOSE at once, and ignores a failure. */
  private void unlinkIfPossible(CffsPath path) {
    try (Location at = fileSystem.walker().locate(path, false)) {
      fileSystem.names().unlink(at);
    } catch (FsException | ErrnoException | ReadOnlyFileSystemException ignored) {
      // The file stays.
    }
  }

  private FileHandle register(Stat file, Location at, OpenFlags flags) {
    while (true) {
      Shared shared = inodes.computeIfAbsent(file.inode(), number -> new Shared());
      FileHandle handle = new FileHandle(fileSystem, file, flags, shared, at);
      synchronized (shared) {
        if (inodes.get(file.inode()) == shared) {
          shared.handles.add(handle);
          return handle;
        }
      }
    }
  }

  /** Ends a handle that no call is using any more. */
  void unregister(FileHandle handle, long inode, Shared shared) {
    synchronized (shared) {
      shared.handles.remove(handle);
      if (shared.handles.isEmpty()) {
        inodes.remove(inode);
      }
    }
    try {
      core.release(inode, 1);
    } catch (IllegalStateException | FsException closedOrFailed) {
      // Closing the file system frees every deleted file, and so does opening it after a failure.
    }
  }

  /** Lets later writes be reported under the file's new name. */
  void renamed(Stat file, Location from, Location to) {
    Shared shared = inodes.get(file.inode());
    if (shared != null) {
      shared.handles().forEach(handle -> handle.renamed(from, to));
    }
  }

  void closeAll() {
    inodes.values().forEach(shared -> shared.handles().forEach(FileHandle::closeChannel));
  }

  /** Its monitor guards the two lists, and is never held while waiting for the disk. */
  static final class Shared {
    /**
     * Held by each write and truncation, so that an append finds the end and writes in one step.
     */
    final Lock writing = new ReentrantLock();

    private final List<FileHandle> handles = new ArrayList<>(1);
    private final List<FileLock> locks = new ArrayList<>(0);

    private synchronized List<FileHandle> handles() {
      return List.copyOf(handles);
    }

    /** Java forbids overlapping locks within one program, even shared ones. */
    synchronized void add(FileLock lock) {
      locks.removeIf(other -> !other.isValid());
      if (locks.stream().anyMatch(other -> other.overlaps(lock.position(), lock.size()))) {
        throw new OverlappingFileLockException();
      }
      locks.add(lock);
    }
  }
}
