package org.cffs.internal.inode;

import static org.cffs.internal.request.Refusal.refuseIf;

import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryBlock;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.format.LocatorEntry;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.Extents.Tree;
import org.cffs.internal.request.Retry;
import org.cffs.internal.request.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * Finds inodes, and moves them between directory entries and the external table. An inode with a
 * name has no copy in memory: it is read and changed where it lies, in a cached block. So a view of
 * one is good only within a request, and only until the inode is moved.
 */
public final class Inodes {
  private static final int CACHE_BYTES_PER_HINT = 1024;
  private static final int MAX_HINTS = 1 << 20;

  private final Geometry geometry;
  private final boolean embeds;
  private final Transaction transaction;
  private final Anchor anchor;
  private final Inode root;
  private final Inode externalTable;
  private final BlockFiles files;
  private final Locator locator;
  private final BlockCache blocks;
  private final References references = new References();

  /** The inodes that lie in no block, by number. */
  private final Long2ObjectOpenHashMap<Inode> inMemory = new Long2ObjectOpenHashMap<>();

  /**
   * For each suspended inode (see {@code file.SuspendedInodes}), what brings it back. Its number is
   * not given out meanwhile.
   */
  private final Long2ObjectOpenHashMap<Retry.Remedy> suspended = new Long2ObjectOpenHashMap<>();

  /** Where inodes were last seen, by the low bits of their numbers; this spares the locator. */
  private final @Nullable Inode[] hints;

  public Inodes(
      Superblock superblock,
      Transaction transaction,
      Anchor anchor,
      BlockFiles files,
      BlockCache blocks,
      long cacheBytes) {
    this.blocks = blocks;
    this.transaction = transaction;
    this.anchor = anchor;
    this.files = files;
    geometry = superblock.geometry();
    embeds = superblock.embedsInodes();
    root = anchor.inode(FileSystem.ROOT);
    externalTable = anchor.inode(Tables.EXTERNAL);
    locator = new Locator(geometry, anchor, files, suspended::containsKey);
    hints =
        new Inode[(int) Math.min(MAX_HINTS, Long.highestOneBit(cacheBytes / CACHE_BYTES_PER_HINT))];
  }

  public static Stat stat(Inode inode) {
    boolean liveDirectory = inode.isDirectory() && inode.names() > 0;
    return new Stat(
        inode.number(),
        inode.generation(),
        inode.type(),
        inode.permissions(),
        liveDirectory ? 2 + inode.directory().subdirectories() : inode.names(),
        inode.uid(),
        inode.gid(),
        inode.size(),
        inode.allocatedBytes(),
        inode.device(),
        inode.time(Time.ACCESSED),
        inode.time(Time.MODIFIED),
        inode.time(Time.CHANGED),
        inode.time(Time.BORN));
  }

  private int slot(long number) {
    return (int) number & (hints.length - 1);
  }

  private @Nullable Inode hinted(long number) {
    Inode hint = hints[slot(number)];
    return hint != null && hint.block().size() > 0 && hint.number() == number ? hint : null;
  }

  private Inode remember(Inode inode) {
    hints[slot(inode.number())] = inode;
    return inode;
  }

  /** The inode with this number, or ESTALE. */
  public Inode get(long number) {
    Inode inode = find(number);
    if (inode == null) {
      Retry.Remedy resume = suspended.get(number);
      throw resume == null ? new FsException(Errno.ESTALE) : new Retry(resume);
    }
    return inode;
  }

  /** The inode that a caller names by number, or ESTALE if it has gone or is being freed. */
  public Inode live(long number) {
    Inode inode = get(number);
    refuseIf(!isLive(inode), Errno.ESTALE);
    return inode;
  }

  public Inode liveDirectory(long number) {
    Inode inode = live(number);
    refuseIf(!inode.isDirectory(), Errno.ENOTDIR);
    return inode;
  }

  /** Whether callers can still reach the inode, by a name or by a reference. */
  public boolean isLive(Inode inode) {
    return inode.names() > 0 || references.isRetained(inode.number());
  }

  /** Counts a reference, once the request has succeeded. */
  public void retain(long number) {
    transaction.afterwards(() -> references.retain(number));
  }

  /** Drops references, which is not undone. Returns whether the last one has gone. */
  public boolean release(long number, long count) {
    return references.release(number, count);
  }

  public void releaseAll() {
    references.clear();
  }

  public @Nullable Inode find(long number) {
    Inode inode = number == FileSystem.ROOT ? root : number > 0 ? hinted(number) : null;
    inode = inode == null && !inMemory.isEmpty() ? inMemory.get(number) : inode;
    LocatorEntry entry = inode == null ? locator.find(number) : null;
    if (entry == null) {
      return inode;
    }
    if (entry.container() == Tables.EXTERNAL) {
      inode = external(number);
    } else {
      inode = embedded(entry.container(), entry.position());
    }
    return remember(checked(inode, number, entry.generation()));
  }

  /** What the locator table has for a number, if it is in use. */
  public @Nullable LocatorEntry locate(long number) {
    return locator.find(number);
  }

  /** The inode that an entry holds or links to. */
  public Inode of(DirectoryEntry entry) {
    Inode named = entry.inode();
    if (entry.isEmbedded()) {
      return remember(named);
    }
    Inode inode = hinted(named.number());
    if (inode == null) {
      inode = external(named.number());
    }
    if (inode == null && entry.embeddedAt() != 0) {
      inode = embedded(entry.directory(), entry.embeddedAt());
    }
    inode = checked(inode, named.number(), named.generation());
    DamageException.require(
        inode.names() > 0
            && inode.type() == named.type()
            && (!inode.isDirectory()
                || (inode.parent() == entry.directory()
                    && inode.nameOffsets() == entry.position())),
        "a directory entry disagrees with its inode");
    return remember(inode);
  }

  private static Inode checked(@Nullable Inode inode, long number, int generation) {
    if (inode == null || inode.number() != number || inode.generation() != generation) {
      throw new DamageException("inode " + number + " is not where it should be");
    }
    return inode;
  }

  private @Nullable Inode external(long number) {
    CachedBlock block = files.find(externalTable, Tables.externalBlock(geometry, number));
    Inode slot = block == null ? null : Tables.externalSlot(block, number);
    return slot != null && slot.number() != 0 ? slot : null;
  }

  private @Nullable Inode embedded(long directory, long position) {
    DirectoryEntry entry = entryAt(directory, position);
    return entry != null && entry.isEmbedded() ? entry.inode() : null;
  }

  /** The entry at a position. It needs the directory's locator entry at most, never its inode. */
  public @Nullable DirectoryEntry entryAt(long directory, long position) {
    if (position < 0 || position >= DirectoryBlock.MAX_DIRECTORY_BYTES) {
      return null;
    }
    Inode known = directory == FileSystem.ROOT ? root : directory > 0 ? hinted(directory) : null;
    Tree tree;
    if (known != null && known.isDirectory()) {
      tree = Tree.of(known);
    } else {
      LocatorEntry entry = locator.find(directory);
      if (entry == null) {
        return null;
      }
      tree = new Tree(entry.root(), directory, entry.generation());
    }
    CachedBlock block = files.find(tree, position / geometry.blockBytes());
    int offset = (int) (position % geometry.blockBytes());
    return block == null ? null : new DirectoryBlock(block, embeds).entryAt(offset);
  }

  public static boolean isExternal(Inode inode) {
    return inode.block().is(BlockKind.EXTERNAL);
  }

  /** A new inode, detached, with a number and no name. */
  public Inode create(int mode) {
    int generation = anchor.takeGeneration();
    Inode inode = Inode.detached();
    inode.initialise(locator.allocate(generation), generation, mode, transaction.now());
    anchor.addFiles(1);
    return inode;
  }

  /** A detached copy of an inode that is about to be moved or destroyed. */
  public Inode detach(Inode inode) {
    Inode copy = Inode.detached();
    copy.copyFrom(inode);
    hints[slot(inode.number())] = null;
    return copy;
  }

  /** Stores a detached inode in an entry. */
  public Inode embed(Inode copy, DirectoryEntry entry) {
    copy.setParent(entry.directory());
    return arrived(entry.embed(copy), entry.directory(), entry.position());
  }

  /** Stores a detached inode in the external table. */
  public Inode externalise(Inode copy) {
    CachedBlock block =
        files.findOrCreate(externalTable, Tables.externalBlock(geometry, copy.number()));
    Inode slot = Tables.externalSlot(block, copy.number());
    if (slot.number() == 0) {
      block.addCount(1);
    }
    slot.copyFrom(copy);
    return arrived(slot, Tables.EXTERNAL, 0);
  }

  /** Keeps a detached inode in memory only. */
  public void keepInMemory(Inode copy) {
    long number = copy.number();
    inMemory.put(number, new Inode(blocks.adopt(copy.block()), 0));
    transaction.onUndo(() -> inMemory.remove(number));
  }

  private Inode arrived(Inode inode, long container, long position) {
    LocatorEntry entry = locator.entry(inode.number(), inode.generation());
    if (entry.container() != container || entry.position() != position) {
      entry.set(container, position, inode.generation());
    }
    int slot = slot(inode.number());
    transaction.onUndo(() -> hints[slot] = null);
    return remember(inode);
  }

  /** Empties the place, in the external table or in memory, of an inode that has been detached. */
  public void vacate(Inode slot) {
    long number = slot.number();
    if (inMemory.remove(number) != null) {
      transaction.onUndo(() -> inMemory.put(number, slot));
      return;
    }
    slot.erase();
    slot.block().addCount(-1);
    files.dropIfEmpty(externalTable, slot.block());
  }

  /**
   * Frees a detached inode's number on the disk only. Asking for the inode then runs the remedy.
   */
  public void suspend(Inode copy, Retry.Remedy resume) {
    long number = copy.number();
    destroy(copy);
    suspended.put(number, resume);
    transaction.onUndo(() -> suspended.remove(number));
  }

  /** Undoes {@link #suspend}. The caller stores the inode. */
  public void resume(Inode copy) {
    long number = copy.number();
    Retry.Remedy resume = suspended.remove(number);
    transaction.onUndo(() -> suspended.put(number, resume));
    locator.take(number, copy.generation());
    anchor.addFiles(1);
  }

  /** The numbers that the locator table lacks because their inodes are suspended. */
  public long[] suspendedNumbers() {
    return suspended.keySet().toLongArray();
  }

  /** How many inodes there are, with those that are suspended. */
  public long count() {
    return anchor.files() + suspended.size();
  }

  /** Frees the number of a detached inode that owns nothing any more. */
  public void destroy(Inode copy) {
    locator.free(copy);
    anchor.addFiles(-1);
  }
}
