package org.cffs.internal.directory;

import static org.cffs.internal.request.Refusal.refuseIf;

import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FsException;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.format.Names;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.Protection;
import org.cffs.internal.request.Transaction;
import org.jspecify.annotations.Nullable;

/** The UNIX rules for giving, taking and moving names. */
public final class Namespace {
  private final boolean embeds;
  private final Transaction transaction;
  private final Inodes inodes;
  private final Directories directories;
  private final UnlinkedInodes unlinked;
  private final DelayedWrites delayed;
  private final Ancestors ancestors;

  public Namespace(
      boolean embeds,
      Transaction transaction,
      Inodes inodes,
      Directories directories,
      UnlinkedInodes unlinked,
      DelayedWrites delayed) {
    this.embeds = embeds;
    this.transaction = transaction;
    this.inodes = inodes;
    this.directories = directories;
    this.unlinked = unlinked;
    this.delayed = delayed;
    ancestors = new Ancestors(transaction, number -> parentOf(inodes.get(number)).number());
  }

  /** The entry with a name; "." and ".." give the errno that suits the call. */
  private @Nullable DirectoryEntry find(Inode directory, byte[] name, Errno ifDots) {
    refuseIf(name.length > FileSystem.MAX_NAME_BYTES, Errno.ENAMETOOLONG);
    refuseIf(name.length == 0, Errno.ENOENT);
    refuseIf(Names.isDot(name) || Names.isDotDot(name), ifDots);
    refuseIf(!Names.isStorable(name, 0, name.length), Errno.EINVAL);
    refuseIf(directories.isStaging(directory, name), Errno.EPERM);
    return directories.find(directory, name);
  }

  private DirectoryEntry existing(Inode directory, byte[] name, Errno ifDots) {
    DirectoryEntry entry = find(directory, name, ifDots);
    if (entry == null) {
      throw new FsException(Errno.ENOENT);
    }
    return entry;
  }

  public @Nullable Inode lookup(Inode directory, byte[] name) {
    if (Names.isDotDot(name)) {
      return directory.names() == 0 ? null : parentOf(directory);
    }
    boolean absent = name.length == 0 || directories.isStaging(directory, name);
    DirectoryEntry entry = absent ? null : find(directory, name, Errno.EINVAL);
    return entry == null ? null : inodes.of(entry);
  }

  private Inode parentOf(Inode directory) {
    Inode parent = inodes.find(directory.parent());
    if (parent == null || !parent.isDirectory()) {
      throw new DamageException("the parent of directory " + directory.number() + " is missing");
    }
    return parent;
  }

  /** Checks that a name can be added. */
  public void requireAbsent(Inode directory, byte[] name) {
    refuseIf(find(directory, name, Errno.EEXIST) != null, Errno.EEXIST);
    refuseIf(directory.names() == 0, Errno.ENOENT);
  }

  /** Gives a new, detached inode a name that is absent, and returns it where it lies. */
  public Inode add(Inode directory, byte[] name, Inode created) {
    Relink relink = Relink.ofNew(inodes, embeds, created);
    name(relink, directory, directories.insert(directory, name));
    return relink.store();
  }

  public Inode link(Inode inode, Inode directory, byte[] name) {
    requireAbsent(directory, name);
    Protection.checkAddition(directory);
    Protection.checkChange(inode);
    refuseIf(inode.isDirectory(), Errno.EPERM);
    refuseIf(inode.names() >= FileSystem.MAX_LINKS, Errno.EMLINK);
    refuseIf(inode.names() == 0 && !unlinked.adopt(inode), Errno.ENOENT);
    Relink relink = Relink.ofStored(inodes, embeds, inode);
    name(relink, directory, directories.insert(directory, name));
    return relink.store();
  }

  /** Removes a name. Returns the inode that is left to be freed in further steps, or 0. */
  public long remove(Inode directory, byte[] name, boolean isDirectory) {
    Errno ifDots = !isDirectory ? Errno.EISDIR : Names.isDot(name) ? Errno.EINVAL : Errno.ENOTEMPTY;
    return remove(directory, existing(directory, name, ifDots), isDirectory);
  }

  /** Removes an entry that has been found. Returns the inode that is left to be freed, or 0. */
  public long remove(Inode directory, DirectoryEntry entry, boolean isDirectory) {
    Inode inode = inodes.of(entry);
    requireUnprotected(directory, inode);
    requireRemovable(inode, isDirectory);
    Relink relink = Relink.ofStored(inodes, embeds, inode);
    unname(relink, directory, entry);
    directories.remove(directory, entry);
    return storeOrAbandon(relink);
  }

  /** Checks the flags for taking one of an inode's names out of a directory. */
  private static void requireUnprotected(Inode directory, Inode inode) {
    Protection.checkChange(directory);
    Protection.checkChange(inode);
  }

  private static void requireRemovable(Inode inode, boolean asDirectory) {
    refuseIf(inode.isDirectory() != asDirectory, asDirectory ? Errno.ENOTDIR : Errno.EISDIR);
    refuseIf(asDirectory && inode.size() != 0, Errno.ENOTEMPTY);
  }

  /** Renames. Returns the replaced inode if it is left to be freed in further steps, or else 0. */
  public long rename(Inode from, byte[] fromName, Inode to, byte[] toName, Rename mode) {
    DirectoryEntry source = existing(from, fromName, Errno.EINVAL);
    DirectoryEntry target =
        find(to, toName, mode == Rename.NO_REPLACE ? Errno.EEXIST : Errno.EINVAL);
    refuseIf(to.names() == 0 || (target == null && mode == Rename.EXCHANGE), Errno.ENOENT);
    refuseIf(target != null && mode == Rename.NO_REPLACE, Errno.EEXIST);
    Inode moved = inodes.of(source);
    refuseIf(from.number() != to.number() && ancestors.include(moved, to), Errno.EINVAL);
    if (target == null) {
      requireUnprotected(from, moved);
      Protection.checkAddition(to);
      move(moved, from, source, to, directories.insert(to, toName));
      return 0;
    }
    Inode displaced = inodes.of(target);
    boolean exchange = mode == Rename.EXCHANGE;
    refuseIf(
        from.number() != to.number() && ancestors.include(displaced, from),
        exchange ? Errno.EINVAL : Errno.ENOTEMPTY);
    if (displaced.number() == moved.number()) {
      return 0;
    }
    requireUnprotected(from, moved);
    requireUnprotected(to, displaced);
    if (!exchange) {
      requireRemovable(displaced, moved.isDirectory());
    }

    Relink other = Relink.ofStored(inodes, embeds, displaced);
    unname(other, to, target);
    if (exchange) {
      Relink relink = Relink.ofStored(inodes, embeds, moved);
      unname(relink, from, source);
      name(relink, to, target);
      name(other, from, source);
      relink.store();
    } else {
      move(moved, from, source, to, target);
    }
    return storeOrAbandon(other);
  }

  private void move(
      Inode inode, Inode from, DirectoryEntry source, Inode to, DirectoryEntry target) {
    Relink relink = Relink.ofStored(inodes, embeds, inode);
    unname(relink, from, source);
    name(relink, to, target);
    directories.remove(from, source);
    relink.store();
    delayed.noteRearranged(to.number());
  }

  private void name(Relink relink, Inode directory, DirectoryEntry entry) {
    relink.add(entry);
    changed(relink.inode(), directory, 1);
  }

  private void unname(Relink relink, Inode directory, DirectoryEntry entry) {
    relink.remove(entry);
    changed(relink.inode(), directory, -1);
    if (relink.inode().isDirectory()) {
      ancestors.leaving(relink.inode().number());
    }
    delayed.noteRearranged(directory.number());
  }

  private void changed(Inode inode, Inode directory, int names) {
    inode.setTime(Time.CHANGED, transaction.now());
    directory.touch(transaction.now());
    if (inode.isDirectory()) {
      directory.directory().addSubdirectories(names);
    }
  }

  private long storeOrAbandon(Relink relink) {
    if (relink.inode().names() > 0) {
      relink.store();
      return 0;
    }
    return unlinked.abandon(relink.release()) ? relink.inode().number() : 0;
  }
}
