package org.cffs.internal.engine;

import java.util.SortedMap;
import java.util.TreeMap;
import org.cffs.api.Caller;
import org.cffs.api.FileType;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Inode;

/** What a new inode takes from its creator and its directory. */
final class Creation {

  private final Layers layers;

  Creation(Layers layers) {
    this.layers = layers;
  }

  /** Makes a detached inode, inside a request. */
  Inode make(Caller caller, Inode directory, FileType type, int permissions, int umask) {
    boolean inheritsGroup = (directory.permissions() & Inode.SET_GID) != 0;
    boolean isDirectory = type == FileType.DIRECTORY;
    SortedMap<String, byte[]> above = layers.attributes.load(directory);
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

    Inode inode = layers.inodes.create(type.bits() | bits);
    inode.setOwner(caller.uid(), inheritsGroup ? directory.gid() : caller.gid());
    inode.setParent(directory.number());
    inode.setPlacement(directory.placement());
    inode.setKey(
        directory.key() != 0 || isDirectory ? directory.key() : layers.keys.forNewFile(caller));
    layers.ledger.count(inode, 1);
    if (!own.isEmpty()) {
      layers.attributes.store(inode, own, layers.goals.beside(directory).address());
    }
    return inode;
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
