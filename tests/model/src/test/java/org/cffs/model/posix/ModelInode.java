package org.cffs.model.posix;

import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.cffs.api.FileType;
import org.cffs.api.InodeFlag;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.jspecify.annotations.Nullable;

/** An inode as a caller can see it. Once a {@link State} holds it, it is frozen. */
final class ModelInode {
  static final int IMMEDIATE_BYTES = 64;
  static final int SMALL_BYTES = 64 << 10;
  static final int SETGID = 0b010_000_000_000;
  static final int ACCESS_BITS = 0b111_111_111;

  final long inode;
  final int generation;
  final FileType type;
  final long device;
  final NavigableMap<String, Long> entries = new TreeMap<>();
  final NavigableMap<String, String> attributes = new TreeMap<>();
  Set<InodeFlag> flags = Set.of();
  int permissions;
  long links;
  int uid;
  int gid;
  long sizeBytes;
  Timestamp accessed;
  Timestamp modified;
  Timestamp changed;
  Timestamp born;

  /** A file's bytes, or a symlink's target. */
  SparseBytes content = new SparseBytes();

  /** Only a directory has one. */
  long parent;

  @Nullable Placement placement;

  /** What {@code cffs.key} led to, or 0 if it was never set. */
  long key;

  /**
   * Whether it has been over 64 KiB or preallocated, and not since cut to a small file without
   * holes.
   */
  boolean large;

  /** The most entries that a directory has had, since it need not shrink. */
  int mostEntries;

  boolean frozen;

  ModelInode(Stat stat) {
    inode = stat.inode();
    generation = stat.generation();
    type = stat.type();
    device = stat.device();
    permissions = stat.permissions();
    links = stat.links();
    uid = stat.uid();
    gid = stat.gid();
    sizeBytes = isDirectory() ? 0 : stat.sizeBytes();
    accessed = stat.accessed();
    modified = stat.modified();
    changed = stat.changed();
    born = stat.born();
  }

  ModelInode copy() {
    ModelInode copy = new ModelInode(stat());
    copy.entries.putAll(entries);
    copy.attributes.putAll(attributes);
    copy.content = content.copy();
    copy.flags = flags;
    copy.parent = parent;
    copy.placement = placement;
    copy.key = key;
    copy.large = large;
    copy.mostEntries = mostEntries;
    return copy;
  }

  /** Leaves out what POSIX leaves open: the space that it takes, and a directory's size. */
  Stat stat() {
    return new Stat(
        inode,
        generation,
        type,
        permissions,
        links,
        uid,
        gid,
        sizeBytes,
        0,
        device,
        accessed,
        modified,
        changed,
        born);
  }

  boolean isDirectory() {
    return type == FileType.DIRECTORY;
  }

  boolean isRegular() {
    return type == FileType.REGULAR;
  }

  boolean isImmutable() {
    return flags.contains(InodeFlag.IMMUTABLE);
  }

  boolean isProtected() {
    return isImmutable() || flags.contains(InodeFlag.APPEND_ONLY);
  }

  void modify(Timestamp now) {
    modified = now;
    changed = now;
  }

  void resize(long bytes) {
    sizeBytes = bytes;
    large |= bytes > SMALL_BYTES;
  }

  /** Takes the permissions from an access ACL, and keeps it if it says more than they do. */
  void setAccessAcl(ModelAcl acl) {
    permissions = (permissions & ~ACCESS_BITS) | acl.permissions();
    if (acl.isExtended()) {
      attributes.put(ModelAcl.ACCESS, acl.encode());
    } else {
      attributes.remove(ModelAcl.ACCESS);
    }
  }
}
