package org.cffs.internal.tree;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.DiskException;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.internal.format.UnreadableEntryException;

/**
 * Visits the names of a file system in {@link WalkOrder}. It enters no directory twice, so it ends
 * on any image.
 */
public final class TreeWalk {
  private static final int PAGE_ENTRIES = 512;

  private final FileSystem fileSystem;
  private final Visitor visitor;
  private final LongSet entered = new LongOpenHashSet();

  /** What to do at each name. An FsException from {@code enter} or {@code file} goes to failed. */
  public interface Visitor {
    /** Whether to go into the directory. */
    boolean enter(WalkedName directory);

    /** Anything but a directory. */
    void file(WalkedName file);

    /** The directory's files have been visited, and its subdirectories come next. */
    default void listed(WalkedName directory) {}

    /** May put a directory's subdirectories in another order before they are visited. */
    default void arrange(List<WalkedName> subdirectories) {}

    /**
     * ESTALE means that the name was deleted or moved during the walk. On a mount that is routine,
     * but in an image that nobody changes it is damage.
     */
    void failed(WalkedName node, FsException cause);

    /** Is asked before each name. To end the walk, answer false to this and every later call. */
    default boolean proceed() {
      return true;
    }
  }

  private TreeWalk(FileSystem fileSystem, Visitor visitor) {
    this.fileSystem = fileSystem;
    this.visitor = visitor;
  }

  public static void walk(FileSystem fileSystem, WalkedName top, Visitor visitor) {
    TreeWalk walk = new TreeWalk(fileSystem, visitor);
    WalkOrder.traverse(
        List.of(top),
        node -> node.parent() == null || visitor.proceed() ? walk.visit(node) : List.of());
  }

  /** Returns the subdirectories that were found. */
  private List<WalkedName> visit(WalkedName node) {
    List<WalkedName> subdirectories = new ArrayList<>();
    try {
      if (node.stat().type() != FileType.DIRECTORY) {
        visitor.file(node);
      } else if (!entered.add(node.stat().inode())) {
        throw new FsException(Errno.ESTALE);
      } else if (visitor.enter(node)) {
        list(node, subdirectories);
        visitor.arrange(subdirectories);
      }
    } catch (FsException e) {
      visitor.failed(node, e);
    }
    return subdirectories;
  }

  private void list(WalkedName directory, List<WalkedName> subdirectories) {
    try {
      List<Entry> page = page(directory, 0);
      while (!page.isEmpty()) {
        for (Entry entry : page) {
          if (!visitor.proceed()) {
            return;
          }
          WalkedName child = directory.child(entry);
          if (entry.stat().type() == FileType.DIRECTORY) {
            subdirectories.add(child);
          } else {
            visit(child);
          }
        }
        page = page(directory, page.get(page.size() - 1).next());
      }
    } finally {
      visitor.listed(directory);
    }
  }

  /**
   * Lists the next entries. Throws ESTALE if the inode number now belongs to another directory,
   * which the visitor has not agreed to enter.
   */
  private List<Entry> page(WalkedName directory, long position) {
    long inode = directory.stat().inode();
    List<Entry> page = readablePage(directory, position);
    if (fileSystem.stat(inode).generation() != directory.stat().generation()) {
      throw new FsException(Errno.ESTALE);
    }
    return page;
  }

  /** A damaged entry or block of entries is reported, and the listing goes on with the next. */
  private List<Entry> readablePage(WalkedName directory, long position) {
    long at = position;
    boolean blockReported = false;
    do {
      try {
        return fileSystem.layout().entries(directory.stat().inode(), at, PAGE_ENTRIES);
      } catch (UnreadableEntryException e) {
        visitor.failed(directory, e);
        at = e.next();
      } catch (DiskException e) {
        if (!blockReported) {
          visitor.failed(directory, e);
          blockReported = true;
        }
        int blockBytes = fileSystem.volume().blockBytes();
        at = (at / blockBytes + 1) * blockBytes;
      }
    } while (at < directory.stat().sizeBytes() && visitor.proceed());
    return List.of();
  }
}
