package org.cffs.internal.tree;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.internal.format.Printable;
import org.jspecify.annotations.Nullable;

/** A name that a walk has met. Instances are equal only to themselves. */
public final class WalkedName {
  private final @Nullable WalkedName parent;
  private final byte[] name;
  private final Stat stat;
  private final long position;

  private WalkedName(@Nullable WalkedName parent, byte[] name, Stat stat, long position) {
    this.parent = parent;
    this.name = name;
    this.stat = stat;
    this.position = position;
  }

  /** Where a walk begins. It has no parent and an empty name. */
  public static WalkedName top(Stat stat) {
    return new WalkedName(null, new byte[0], stat, 0);
  }

  public WalkedName child(byte[] childName, Stat childStat) {
    return new WalkedName(this, childName, childStat, 0);
  }

  WalkedName child(Entry entry) {
    return new WalkedName(this, entry.name(), entry.stat(), entry.next() - 1);
  }

  /** The offset of its entry in its directory, or 0 if it was not found by listing. */
  long position() {
    return position;
  }

  public @Nullable WalkedName parent() {
    return parent;
  }

  boolean isRoot() {
    return stat.inode() == FileSystem.ROOT;
  }

  public byte[] name() {
    return name;
  }

  public Stat stat() {
    return stat;
  }

  /** The names that lead here from the top. */
  public List<byte[]> names() {
    Deque<byte[]> names = new ArrayDeque<>();
    for (WalkedName node = this; node.parent != null; node = node.parent) {
      names.addFirst(node.name);
    }
    return List.copyOf(names);
  }

  /** The escaped path from the top, which itself has the empty one. */
  public String printablePath() {
    return names().stream().map(Printable::escape).collect(Collectors.joining("/"));
  }
}
