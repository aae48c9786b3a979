package org.cffs.control.tree;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.function.Consumer;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.calls.StagingCalls;
import org.cffs.internal.calls.StagingCalls.Slot;
import org.cffs.internal.tree.TreeWalk;
import org.cffs.internal.tree.WalkedName;
import org.jspecify.annotations.Nullable;

/** Deletes what lies in the staging directory, in the order of a walk. */
public final class TreeEraser implements TreeWalk.Visitor {
  /** A program whose working directory is in the tree can still add names to it meanwhile. */
  private static final int MAX_PASSES = 16;

  private final FileSystem fs;
  private final Consumer<WalkedName> erased;

  /** The directories from the top down to the one being listed. */
  private final Deque<WalkedName> open = new ArrayDeque<>();

  private @Nullable FsException failure;

  private TreeEraser(FileSystem fs, Consumer<WalkedName> erased) {
    this.fs = fs;
    this.erased = erased;
  }

  public static StagingCalls stagingOf(FileSystem fs) {
    return ((OpenFileSystem) fs).staging();
  }

  /**
   * Deletes a staged file or tree, and then the staging directory if nothing else is in it.
   *
   * @param erased hears of each name that has gone, a directory after its contents and the top last
   */
  public static void erase(FileSystem fs, Slot slot, Consumer<WalkedName> erased) {
    erase(fs, slot.directory(), new Entry(slot.name(), slot.stat(), 0), erased);
  }

  static void erase(FileSystem fs, long staging, Entry top, Consumer<WalkedName> erased) {
    WalkedName name = WalkedName.top(top.stat());
    for (int pass = 1; ; pass++) {
      TreeEraser eraser = new TreeEraser(fs, erased);
      if (top.stat().type() == FileType.DIRECTORY) {
        TreeWalk.walk(fs, name, eraser);
        eraser.closeDownTo(name);
      }
      if (eraser.failure != null) {
        throw eraser.failure;
      }
      try {
        remove(fs, staging, top.name(), top.stat());
        break;
      } catch (FsException e) {
        if (e.errno() != Errno.ENOTEMPTY || pass == MAX_PASSES) {
          throw e;
        }
      }
    }
    erased.accept(name);
    stagingOf(fs).removeIfEmpty();
  }

  @Override
  public boolean enter(WalkedName directory) {
    closeDownTo(directory.parent());
    // One that has been moved out of the tree since it was listed is no longer ours to empty.
    Stat now =
        directory.parent() == null
            ? directory.stat()
            : fs.lookup(parentOf(directory), directory.name());
    boolean ours = now != null && now.generation() == directory.stat().generation();
    if (ours) {
      open.push(directory);
    }
    return ours;
  }

  @Override
  public void file(WalkedName file) {
    remove(file);
  }

  @Override
  public void failed(WalkedName name, FsException cause) {
    boolean changedMeanwhile =
        switch (cause.errno()) {
          case ENOENT, ESTALE, ENOTEMPTY, ENOTDIR, EISDIR -> true;
          default -> false;
        };
    if (!changedMeanwhile && failure == null) {
      failure = cause;
    }
  }

  @Override
  public boolean proceed() {
    return failure == null;
  }

  /** Removes the open directories that lie below this one. The walk has finished with them. */
  private void closeDownTo(@Nullable WalkedName directory) {
    while (open.size() > 1 && !open.element().equals(directory)) {
      remove(open.pop());
    }
  }

  private void remove(WalkedName name) {
    try {
      remove(fs, parentOf(name), name.name(), name.stat());
      erased.accept(name);
    } catch (FsException e) {
      failed(name, e);
    }
  }

  /** A flag that was set after the tree had been found removable must not keep it for ever. */
  private static void remove(FileSystem fs, long directory, byte[] name, Stat stat) {
    try {
      unlink(fs, directory, name, stat.type());
    } catch (FsException e) {
      if (e.errno() != Errno.EPERM) {
        throw e;
      }
      fs.setFlags(directory, Set.of());
      Set<InodeFlag> flags = fs.flags(stat.inode());
      if (!flags.isEmpty()) {
        fs.setFlags(stat.inode(), Set.of());
      }
      boolean survives = stat.type() == FileType.REGULAR && fs.stat(stat.inode()).links() > 1;
      unlink(fs, directory, name, stat.type());
      if (survives) {
        fs.setFlags(stat.inode(), flags);
      }
    }
  }

  private static void unlink(FileSystem fs, long directory, byte[] name, FileType type) {
    if (type == FileType.DIRECTORY) {
      fs.removeDirectory(directory, name);
    } else {
      fs.unlink(directory, name);
    }
  }

  private static long parentOf(WalkedName name) {
    return requireNonNull(name.parent()).stat().inode();
  }
}
