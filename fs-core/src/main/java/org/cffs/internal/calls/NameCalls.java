package org.cffs.internal.calls;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.cffs.api.Caller;
import org.cffs.api.DiskException;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.commit.AccessTimeRecorder;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.directory.Directories;
import org.cffs.internal.directory.Namespace;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Names;
import org.cffs.internal.format.UnreadableEntryException;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Retry;
import org.jspecify.annotations.Nullable;

/** The calls of {@link FileSystem} that find, make and remove names. */
public final class NameCalls {

  /** One listing gives no more than this, whatever is asked for. */
  private static final int MAX_LISTED = 4096;

  private final Inodes inodes;
  private final SmallFiles small;
  private final UnlinkedInodes unlinked;
  private final Directories directories;
  private final Namespace namespace;
  private final RequestRunner requests;
  private final AccessTimeRecorder accessTimes;
  private final InodeFactory factory;
  private final int blockBytes;

  public NameCalls(
      Inodes inodes,
      SmallFiles small,
      UnlinkedInodes unlinked,
      Directories directories,
      Namespace namespace,
      RequestRunner requests,
      AccessTimeRecorder accessTimes,
      InodeFactory factory,
      int blockBytes) {
    this.inodes = inodes;
    this.small = small;
    this.unlinked = unlinked;
    this.directories = directories;
    this.namespace = namespace;
    this.requests = requests;
    this.accessTimes = accessTimes;
    this.factory = factory;
    this.blockBytes = blockBytes;
  }

  @Nullable Stat lookup(long directory, byte[] name) {
    return requests
        .read(
            () -> {
              Inode found =
                  Names.isDot(name)
                      ? inodes.live(directory)
                      : namespace.lookup(inodes.liveDirectory(directory), name);
              return found == null ? Optional.<Stat>empty() : Optional.of(Inodes.stat(found));
            })
        .orElse(null);
  }

  List<Entry> list(long number, long position, int limit, boolean isAccess) {
    refuseIf(position < 0 || limit <= 0, Errno.EINVAL);
    return requests.read(
        () -> {
          Inode directory = inodes.liveDirectory(number);
          List<Entry> entries = new ArrayList<>();
          try {
            collect(directory, position, Math.min(limit, MAX_LISTED), entries);
          } catch (Retry | DiskException obstacle) {
            // Return the entries found so far. The next call meets the same miss or error.
            if (entries.isEmpty()) {
              throw obstacle;
            }
          }
          if (isAccess) {
            accessTimes.accessed(directory);
          }
          return entries;
        });
  }

  /**
   * Returns the error to report for a listing that failed at this position. It names the first
   * entry if that entry can be read, and is otherwise the original failure.
   */
  DiskException explainListingFailure(long directory, long position, DiskException failure) {
    try {
      return requests.read(
          () -> {
            DirectoryEntry entry = firstFrom(inodes.liveDirectory(directory), position);
            return entry == null
                ? failure
                : new UnreadableEntryException(entry.name(), entry.position() + 1, failure);
          });
    } catch (DiskException again) {
      return failure;
    }
  }

  private @Nullable DirectoryEntry firstFrom(Inode directory, long position) {
    CachedBlock block = directories.nextBlock(directory, position / blockBytes);
    while (block != null) {
      for (DirectoryEntry entry : directories.entries(block)) {
        if (entry.position() >= position) {
          return entry;
        }
      }
      block = directories.nextBlock(directory, block.index() + 1);
    }
    return null;
  }

  private void collect(Inode directory, long position, int limit, List<Entry> entries) {
    CachedBlock block = directories.nextBlock(directory, position / blockBytes);
    while (block != null) {
      for (DirectoryEntry entry : directories.entries(block)) {
        byte[] name = entry.position() >= position ? entry.name() : null;
        if (name != null && !directories.isStaging(directory, name)) {
          entries.add(new Entry(name, Inodes.stat(inodes.of(entry)), entry.position() + 1));
          if (entries.size() == limit) {
            return;
          }
        }
      }
      block = directories.nextBlock(directory, block.index() + 1);
    }
  }

  Stat create(Caller caller, long parent, byte[] name, int mode, int umask, long device) {
    FileType type = FileType.of(mode);
    if (type == null || type == FileType.SYMLINK) {
      throw new FsException(Errno.EINVAL);
    }
    return requests.change(
        Requester.of(caller),
        () -> {
          Inode directory = directoryForNewName(parent, name);
          Inode inode = factory.make(caller, directory, type, mode, umask);
          if (type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE) {
            inode.setDevice(device);
          }
          return Inodes.stat(namespace.add(directory, name, inode));
        });
  }

  void createRoot(Caller owner) {
    requests.perform(Requester.ROOT, () -> factory.makeRootAndTables(owner));
  }

  Stat createUnnamed(Caller caller, long parent, int permissions, int umask) {
    return requests.change(
        Requester.of(caller),
        () -> {
          Inode directory = inodes.liveDirectory(parent);
          refuseIf(directory.names() == 0, Errno.ENOENT);
          Inode inode = factory.make(caller, directory, FileType.REGULAR, permissions, umask);
          return Inodes.stat(unlinked.keepUntilNamed(inode));
        });
  }

  Stat symlink(Caller caller, long parent, byte[] name, byte[] target) {
    refuseIf(target.length == 0, Errno.ENOENT);
    refuseIf(target.length > FileSystem.MAX_SYMLINK_BYTES, Errno.ENAMETOOLONG);
    refuseIf(Names.hasNul(target), Errno.EINVAL);
    return requests.change(
        Requester.of(caller),
        () -> {
          Inode directory = directoryForNewName(parent, name);
          Inode inode = factory.make(caller, directory, FileType.SYMLINK, Inode.ACCESS_BITS, 0);
          byte[] content = small.blank(target.length);
          System.arraycopy(target, 0, content, 0, target.length);
          small.replace(inode, content, target.length);
          return Inodes.stat(namespace.add(directory, name, inode));
        });
  }

  /** Returns the directory, after checking that the name can be added to it. */
  private Inode directoryForNewName(long number, byte[] name) {
    Inode directory = inodes.liveDirectory(number);
    namespace.requireAbsent(directory, name);
    return directory;
  }

  byte[] readLink(long number) {
    return requests.read(
        () -> {
          Inode inode = inodes.live(number);
          refuseIf(inode.type() != FileType.SYMLINK, Errno.EINVAL);
          byte[] target = Arrays.copyOf(small.content(inode), (int) inode.size());
          DamageException.require(!Names.hasNul(target), "a symlink's target holds a NUL");
          accessTimes.accessed(inode);
          return target;
        });
  }

  Stat link(Caller caller, long inode, long directory, byte[] name) {
    return requests.change(
        Requester.of(caller),
        () ->
            Inodes.stat(namespace.link(inodes.live(inode), inodes.liveDirectory(directory), name)));
  }

  void remove(long directory, byte[] name, boolean isDirectory) {
    changeNames(
        Requester.ROOT, () -> namespace.remove(inodes.liveDirectory(directory), name, isDirectory));
  }

  void renameWithWhiteout(
      Caller caller, long from, byte[] fromName, long to, byte[] toName, Rename mode) {
    refuseIf(mode == Rename.EXCHANGE, Errno.EINVAL);
    changeNames(
        Requester.of(caller),
        () -> {
          Inode directory = inodes.liveDirectory(from);
          long due = namespace.rename(directory, fromName, inodes.liveDirectory(to), toName, mode);
          // A rename between two names of one file does nothing, and leaves the old name taken.
          if (namespace.lookup(directory, fromName) == null) {
            namespace.add(directory, fromName, factory.makeWhiteout(caller, directory));
          }
          return due;
        });
  }

  void rename(Caller caller, long from, byte[] fromName, long to, byte[] toName, Rename mode) {
    changeNames(
        Requester.of(caller),
        () ->
            namespace.rename(
                inodes.liveDirectory(from), fromName, inodes.liveDirectory(to), toName, mode));
  }

  /**
   * Runs a change, and then starts to free any deleted file that was too large to free in the same
   * request.
   */
  private void changeNames(Requester requester, Supplier<Long> change) {
    long due = requests.change(requester, change);
    if (due != 0) {
      unlinked.startFreeing(due);
    }
  }
}
