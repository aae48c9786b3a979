package org.cffs.internal.maintenance;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.directory.Directories;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Runner;
import org.jspecify.annotations.Nullable;

/**
 * Goes through the inodes by number. Unlike a tree walk, that reaches files which have no name, and
 * cannot miss one that is renamed meanwhile. Inodes made since the last commit may be left out.
 */
public final class InodeScan {
  /** What to do with the numbers. */
  interface Visitor {
    /** Is called outside any request, and returns whether to go on. */
    boolean visit(long number);

    /**
     * A part of the locator table cannot be read. Unless this throws, the scan goes on after it.
     */
    default void unreadable(DiskException cause) {
      throw cause;
    }
  }

  private static final long END = -1;

  private final Geometry geometry;
  private final Runner requests;
  private final Anchor anchor;
  private final Extents extents;
  private final Inodes inodes;
  private final Directories directories;

  public InodeScan(
      Geometry geometry,
      Runner requests,
      Anchor anchor,
      Extents extents,
      Inodes inodes,
      Directories directories) {
    this.geometry = geometry;
    this.requests = requests;
    this.anchor = anchor;
    this.extents = extents;
    this.inodes = inodes;
    this.directories = directories;
  }

  /** Visits the root, the tables and then all others. False if the visitor stopped it. */
  boolean run(Visitor visitor) {
    for (long number = FileSystem.ROOT; number <= Tables.LAST; number++) {
      if (!visitor.visit(number)) {
        return false;
      }
    }
    for (long block = nextBlock(0, visitor); block != END; block = nextBlock(block + 1, visitor)) {
      for (long number : numbersIn(block, visitor)) {
        if (!visitor.visit(number)) {
          return false;
        }
      }
    }
    return true;
  }

  /**
   * Puts back the open deleted files that a full disk had no room to record, for the next commit.
   */
  void resumeSuspended() {
    for (long number : requests.read(inodes::suspendedNumbers)) {
      try {
        requests.read(() -> inodes.get(number));
      } catch (FsException e) {
        if (e.errno() != Errno.ESTALE) {
          throw e;
        }
      }
    }
  }

  /** Inside a request, the inode of a file or a table, if it still exists. */
  @Nullable Inode find(long number) {
    return number <= Tables.LAST ? anchor.inode(number) : inodes.find(number);
  }

  /**
   * Inside a request, all entries of the first block of a directory that starts at or after a
   * position. It is empty for anything but a directory.
   */
  List<DirectoryEntry> entriesFrom(long directory, long position) {
    Inode inode = find(directory);
    CachedBlock block =
        inode == null || !inode.isDirectory()
            ? null
            : directories.nextBlock(inode, geometry.blocksFor(position));
    return block == null ? List.of() : directories.entries(block);
  }

  /**
   * Runs a request that only reads, and throws the damage that it meets without stopping the file
   * system for it.
   */
  <T> T examine(Supplier<T> body) {
    Supplier<T> outcome =
        requests.read(
            () -> {
              try {
                T result = body.get();
                return () -> result;
              } catch (DamageException e) {
                return () -> {
                  throw e;
                };
              }
            });
    return outcome.get();
  }

  private long nextBlock(long from, Visitor visitor) {
    int blockBytes = geometry.blockBytes();
    try {
      return examine(
          () -> {
            Extent extent = extents.from(anchor.inode(Tables.LOCATOR), from * blockBytes);
            return extent == null ? END : Math.max(from, extent.logical() / blockBytes);
          });
    } catch (DiskException e) {
      visitor.unreadable(e);
      return END;
    }
  }

  private long[] numbersIn(long block, Visitor visitor) {
    if (Tables.isLocatorMap(geometry, block)) {
      return new long[0];
    }
    long page = block - 1 - block / (geometry.bitsPerBlock() + 1L);
    long first = Tables.firstInodeOfPage(geometry, page);
    long end = Tables.firstInodeOfPage(geometry, page + 1);
    try {
      return examine(
          () ->
              LongStream.range(first, end)
                  .filter(number -> inodes.locate(number) != null)
                  .toArray());
    } catch (DiskException e) {
      visitor.unreadable(e);
      return new long[0];
    }
  }
}
