package org.cffs.internal.engine;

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
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Names;
import org.cffs.internal.format.UnreadableEntryException;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Retry;
import org.jspecify.annotations.Nullable;

/** The calls of {@link FileSystem} that find, make and remove names. */
final class NameCalls {

  /** One listing gives no more than this, whatever is asked for. */
  private static final int MAX_LISTED = 4096;

  private final Layers layers;
  private final Upkeep upkeep;
  private final Requests requests;
  private final Creation creation;

  NameCalls(Layers layers, Upkeep upkeep) {
    this.layers = layers;
    this.upkeep = upkeep;
    requests = upkeep.requests;
    creation = new Creation(layers);
  }

  @Nullable Stat lookup(long directory, byte[] name) {
    return requests
        .read(
            () -> {
              Inode found =
                  Names.isDot(name)
                      ? layers.live(directory)
                      : layers.namespace.lookup(layers.liveDirectory(directory), name);
              return found == null ? Optional.<Stat>empty() : Optional.of(Inodes.stat(found));
            })
        .orElse(null);
  }

  List<Entry> list(long number, long position, int limit, boolean isAccess) {
    refuseIf(position < 0 || limit <= 0, Errno.EINVAL);
    return requests.read(
        () -> {
          Inode directory = layers.liveDirectory(number);
          List<Entry> entries = new ArrayList<>();
          try {
            collect(directory, position, Math.min(limit, MAX_LISTED), entries);
          } catch (Retry | DiskException obstacle) {
            // What has been found is worth having, and the next call meets the same obstacle.
            if (entries.isEmpty()) {
              throw obstacle;
            }
          }
          if (isAccess) {
            upkeep.accesses.accessed(directory);
          }
          return entries;
        });
  }

  /**
   * Explains why a listing from this position failed: by its first entry, if that can be read, and
   * otherwise by the block of entries.
   */
  DiskException blame(long directory, long position, DiskException failure) {
    try {
      return requests.read(
          () -> {
            DirectoryEntry entry = firstFrom(layers.liveDirectory(directory), position);
            return entry == null
                ? failure
                : new UnreadableEntryException(entry.name(), entry.position() + 1, failure);
          });
    } catch (DiskException again) {
      return failure;
    }
  }

  private @Nullable DirectoryEntry firstFrom(Inode directory, long position) {
    CachedBlock block =
        layers.directories.nextBlock(directory, position / layers.geometry.blockBytes());
    while (block != null) {
      for (DirectoryEntry entry : layers.directories.entries(block)) {
        if (entry.position() >= position) {
          return entry;
        }
      }
      block = layers.directories.nextBlock(directory, block.index() + 1);
    }
    return null;
  }

  private void collect(Inode directory, long position, int limit, List<Entry> entries) {
    CachedBlock block =
        layers.directories.nextBlock(directory, position / layers.geometry.blockBytes());
    while (block != null) {
      for (DirectoryEntry entry : layers.directories.entries(block)) {
        if (entry.position() >= position) {
          entries.add(
              new Entry(entry.name(), Inodes.stat(layers.inodes.of(entry)), entry.position() + 1));
          if (entries.size() == limit) {
            return;
          }
        }
      }
      block = layers.directories.nextBlock(directory, block.index() + 1);
    }
  }

  Stat create(Caller caller, long parent, byte[] name, int mode, int umask, long device) {
    FileType type = FileType.of(mode);
    if (type == null || type == FileType.SYMLINK) {
      throw new FsException(Errno.EINVAL);
    }
    return requests.change(
        Claim.of(caller),
        () -> {
          Inode directory = lacking(parent, name);
          Inode inode = creation.make(caller, directory, type, mode, umask);
          if (type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE) {
            inode.setDevice(device);
          }
          return Inodes.stat(layers.namespace.add(directory, name, inode));
        });
  }

  Stat createUnnamed(Caller caller, long parent, int permissions, int umask) {
    return requests.change(
        Claim.of(caller),
        () -> {
          Inode directory = layers.liveDirectory(parent);
          refuseIf(directory.names() == 0, Errno.ENOENT);
          Inode inode = creation.make(caller, directory, FileType.REGULAR, permissions, umask);
          return Inodes.stat(layers.reaper.keepUntilNamed(inode));
        });
  }

  Stat symlink(Caller caller, long parent, byte[] name, byte[] target) {
    refuseIf(target.length == 0, Errno.ENOENT);
    refuseIf(target.length > FileSystem.MAX_SYMLINK_BYTES, Errno.ENAMETOOLONG);
    refuseIf(Names.hasNul(target), Errno.EINVAL);
    return requests.change(
        Claim.of(caller),
        () -> {
          Inode directory = lacking(parent, name);
          Inode inode = creation.make(caller, directory, FileType.SYMLINK, Inode.ACCESS_BITS, 0);
          byte[] content = layers.small.blank(target.length);
          System.arraycopy(target, 0, content, 0, target.length);
          layers.small.replace(inode, content, target.length);
          return Inodes.stat(layers.namespace.add(directory, name, inode));
        });
  }

  /** A directory to which the name can be added. */
  private Inode lacking(long number, byte[] name) {
    Inode directory = layers.liveDirectory(number);
    layers.namespace.requireAbsent(directory, name);
    return directory;
  }

  byte[] readLink(long number) {
    return requests.read(
        () -> {
          Inode inode = layers.live(number);
          refuseIf(inode.type() != FileType.SYMLINK, Errno.EINVAL);
          byte[] target = Arrays.copyOf(layers.small.content(inode), (int) inode.size());
          DamageException.require(!Names.hasNul(target), "a symlink's target holds a NUL");
          upkeep.accesses.accessed(inode);
          return target;
        });
  }

  Stat link(Caller caller, long inode, long directory, byte[] name) {
    return requests.change(
        Claim.of(caller),
        () ->
            Inodes.stat(
                layers.namespace.link(layers.live(inode), layers.liveDirectory(directory), name)));
  }

  void remove(long directory, byte[] name, boolean isDirectory) {
    changeNames(
        Claim.DELETING,
        () -> layers.namespace.remove(layers.liveDirectory(directory), name, isDirectory));
  }

  void rename(Caller caller, long from, byte[] fromName, long to, byte[] toName, Rename mode) {
    changeNames(
        Claim.of(caller),
        () ->
            layers.namespace.rename(
                layers.liveDirectory(from), fromName, layers.liveDirectory(to), toName, mode));
  }

  /** Runs a change, and then frees the rest of any file that was too large to go with it. */
  private void changeNames(Claim claim, Supplier<Long> change) {
    long due = requests.change(claim, change);
    if (due != 0) {
      upkeep.orphans.finishIfPossible(due);
    }
  }
}
