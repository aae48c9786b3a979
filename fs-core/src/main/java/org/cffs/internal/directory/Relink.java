package org.cffs.internal.directory;

import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Inodes;
import org.jspecify.annotations.Nullable;

/**
 * Holds a copy of one inode while its names change, and then stores it where its remaining names
 * require. With one name, that is the name's entry. If the entry that embeds it remains, and all
 * its names are in that directory, it stays there. Otherwise it goes to the external table.
 */
final class Relink {
  private final Inodes inodes;
  private final boolean embeds;
  private final Inode copy;
  private final @Nullable Inode externalSlot;

  /** The entry that embedded it, while that entry still names it. */
  private @Nullable DirectoryEntry embedding;

  private @Nullable DirectoryEntry lastAdded;
  private boolean namedElsewhere;

  private Relink(Inodes inodes, boolean embeds, Inode copy, @Nullable Inode stored) {
    this.inodes = inodes;
    this.embeds = embeds;
    this.copy = copy;
    boolean external = stored != null && Inodes.isExternal(stored);
    externalSlot = external ? stored : null;
    embedding = stored == null || external ? null : DirectoryEntry.holding(stored);
  }

  static Relink ofStored(Inodes inodes, boolean embeds, Inode stored) {
    return new Relink(inodes, embeds, inodes.detach(stored), stored);
  }

  static Relink ofNew(Inodes inodes, boolean embeds, Inode detached) {
    return new Relink(inodes, embeds, detached, null);
  }

  /** The inode, which may be changed until it is stored. */
  Inode inode() {
    return copy;
  }

  /** Makes an entry name it, overwriting whatever the entry held. */
  void add(DirectoryEntry entry) {
    copy.countName(entry.directory(), entry.position(), 1);
    boolean beside = embedding != null && embedding.directory() == entry.directory();
    entry.link(copy, embedding != null && beside ? embedding.position() : 0);
    namedElsewhere |= !beside;
    lastAdded = entry;
  }

  /** Stops counting an entry as its name. The caller removes or reuses the entry. */
  void remove(DirectoryEntry entry) {
    copy.countName(entry.directory(), entry.position(), -1);
    if (embedding != null
        && embedding.block() == entry.block()
        && embedding.offset() == entry.offset()) {
      embedding = null;
    }
  }

  /** Stores an inode that has a name, and returns it where it now lies. */
  Inode store() {
    if (copy.names() == 1) {
      copy.setParent(copy.nameDirectories());
    }
    if (embeds && copy.names() == 1) {
      if (externalSlot != null) {
        inodes.vacate(externalSlot);
      }
      return inodes.embed(copy, onlyName());
    }
    if (embedding != null && !namedElsewhere) {
      return inodes.embed(copy, embedding);
    }
    if (embedding != null) {
      embedding.link(copy, 0);
    }
    return inodes.externalise(copy);
  }

  /** Gives up an inode that has no name left, detached. */
  Inode release() {
    if (externalSlot != null) {
      inodes.vacate(externalSlot);
    }
    return copy;
  }

  private DirectoryEntry onlyName() {
    DirectoryEntry entry =
        lastAdded != null ? lastAdded : inodes.entryAt(copy.nameDirectories(), copy.nameOffsets());
    if (entry == null || entry.inode().number() != copy.number()) {
      throw new DamageException(
          "the last name of inode " + copy.number() + " is not where it should be");
    }
    return entry;
  }
}
