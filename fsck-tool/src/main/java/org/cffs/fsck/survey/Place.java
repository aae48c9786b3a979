package org.cffs.fsck.survey;

import java.util.ArrayDeque;
import java.util.Deque;
import org.cffs.internal.format.Printable;
import org.jspecify.annotations.Nullable;

/** A path, for messages. It starts at the root, or else at an inode whose name is not known. */
final class Place {
  static final Place ROOT = new Place(null, new byte[0], 0);

  private static final int MAX_SHOWN_NAMES = 64;

  private final @Nullable Place parent;
  private final byte[] name;
  private final long inode;

  private Place(@Nullable Place parent, byte[] name, long inode) {
    this.parent = parent;
    this.name = name;
    this.inode = inode;
  }

  static Place ofInode(long number) {
    return new Place(null, new byte[0], number);
  }

  Place child(byte[] childName) {
    return new Place(this, childName, 0);
  }

  /** An inode that this directory held under a name that is lost. */
  Place unnamedChild(long number) {
    return new Place(this, new byte[0], number);
  }

  /** Empty if it is not known. */
  byte[] name() {
    return name;
  }

  boolean isInRoot() {
    return ROOT.equals(parent);
  }

  @Override
  public String toString() {
    Deque<String> parts = new ArrayDeque<>();
    for (Place place = this; place != null; place = place.parent) {
      if (parts.size() == MAX_SHOWN_NAMES) {
        parts.push("...");
        break;
      }
      parts.push(place.inode == 0 ? Printable.escape(place.name) : "<inode " + place.inode + ">");
    }
    return equals(ROOT) ? "/" : String.join("/", parts);
  }
}
