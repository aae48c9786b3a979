package org.cffs.internal.calls;

import java.util.SortedMap;
import java.util.TreeMap;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.InodeFlag;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.file.AttributeStore;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.Protection;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.layout.Goals;
import org.cffs.internal.request.Transaction;

/** What a new inode takes from its creator and its directory. */
public final class InodeFactory {
  private static final int ROOT_PERMISSIONS = 0755;

  private final Transaction transaction;
  private final Anchor anchor;
  private final QuotaCharges charges;
  private final Inodes inodes;
  private final Goals goals;
  private final GroupingKeys keys;
  private final AttributeStore attributes;

  public InodeFactory(
      Transaction transaction,
      Anchor anchor,
      QuotaCharges charges,
      Inodes inodes,
      Goals goals,
      GroupingKeys keys,
      AttributeStore attributes) {
    this.transaction = transaction;
    this.anchor = anchor;
    this.charges = charges;
    this.inodes = inodes;
    this.goals = goals;
    this.keys = keys;
    this.attributes = attributes;
  }

  /** Makes a detached inode, inside a request. */
  Inode make(Caller caller, Inode directory, FileType type, int permissions, int umask) {
    Protection.checkAddition(directory);
    boolean inheritsGroup = (directory.permissions() & Inode.SET_GID) != 0;
    boolean isDirectory = type == FileType.DIRECTORY;
    SortedMap<String, byte[]> above = attributes.load(directory);
    SortedMap<String, byte[]> own = new TreeMap<>();
    int bits =
        (permissions & Inode.PERMISSION_BITS) | (inheritsGroup && isDirectory ? Inode.SET_GID : 0);
    byte[] defaults = type == FileType.SYMLINK ? null : above.get(Acl.DEFAULT);
    if (defaults == null) {
      bits &= ~(umask & Inode.ACCESS_BITS);
    } else {
      bits = inherit(defaults, bits, own);
      if (isDirectory) {
        own.put(Acl.DEFAULT, defaults);
      }
    }
    byte[] keyText = above.get(AttributeBlock.KEY);
    if (keyText != null) {
      own.put(AttributeBlock.KEY, keyText);
    }

    Inode inode = inodes.create(type.bits() | bits);
    inode.setOwner(caller.uid(), inheritsGroup ? directory.gid() : caller.gid());
    inode.setParent(directory.number());
    inode.set(InodeFlag.NO_DUMP, directory.has(InodeFlag.NO_DUMP));
    inode.set(InodeFlag.NO_ACCESS_TIME, directory.has(InodeFlag.NO_ACCESS_TIME));
    inode.setPlacement(directory.placement());
    inode.setKey(directory.key() != 0 || isDirectory ? directory.key() : keys.forNewFile(caller));
    charges.count(inode, 1);
    if (!own.isEmpty()) {
      attributes.store(inode, own, goals.beside(directory).address());
    }
    return inode;
  }

  /**
   * Makes a detached whiteout inode. It counts as adding a name, for quotas and free space, even if
   * the same request deletes a file.
   */
  Inode makeWhiteout(Caller caller, Inode directory) {
    charges.declare(QuotaCharges.Effect.ADDS_NAMES);
    return make(caller, directory, FileType.CHARACTER_DEVICE, 0, 0);
  }

  /** Makes the root directory and the four tables of a new file system, inside a request. */
  void makeRootAndTables(Caller owner) {
    for (long number = FileSystem.ROOT; number <= Tables.LAST; number++) {
      Inode inode = anchor.inode(number);
      int mode =
          number == FileSystem.ROOT
              ? FileType.DIRECTORY.bits() | ROOT_PERMISSIONS
              : FileType.REGULAR.bits();
      inode.initialise(number, 0, mode, transaction.now());
      inode.setStorage(Storage.LARGE);
      inode.setParent(FileSystem.ROOT);
      inode.countName(0, 0, 1);
    }
    Inode root = anchor.inode(FileSystem.ROOT);
    root.setOwner(owner.uid(), owner.gid());
    charges.count(root, 1);
    anchor.addFiles(1);
    anchor.setGraceSeconds(Anchor.DEFAULT_GRACE_SECONDS);
  }

  /** Derives the access ACL from a default one, and returns the permissions that go with it. */
  private static int inherit(byte[] defaults, int bits, SortedMap<String, byte[]> attributes) {
    byte[] value = defaults.clone();
    Acl acl = new Acl(value);
    int allowed = bits & (acl.permissions() | ~Inode.ACCESS_BITS);
    acl.setPermissions(allowed);
    if (!acl.isMinimal()) {
      attributes.put(Acl.ACCESS, value);
    }
    return allowed;
  }
}
