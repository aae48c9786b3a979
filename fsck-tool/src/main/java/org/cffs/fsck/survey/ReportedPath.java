package org.cffs.fsck.survey;

import java.util.ArrayDeque;
import java.util.Deque;
import org.cffs.internal.format.Printable;
import org.jspecify.annotations.Nullable;

/** A path, for messages. It starts at the root, or else at an inode whose name is not known. */
final class ReportedPath {
  static final ReportedPath ROOT = new ReportedPath(null, new byte[0], 0);

  private static final int MAX_SHOWN_NAMES = 64;

  private final @Nullable ReportedPath parent;
  private final byte[] name;
  private final long inode;

  private ReportedPath(@Nullable ReportedPath parent, byte[] name, long inode) {
    this.parent = parent;
    this.name = name;
    this.inode = inode;
  }

  static ReportedPath ofInode(long number) {
    return new ReportedPath(null, new byte[0], number);
  }

  ReportedPath child(byte[] childName) {
    return new ReportedPath(this, childName, 0);
  }

  /** An inode that this directory held under a name that is lost. */
  ReportedPath unnamedChild(long number) {
    return new ReportedPath(this, new byte[0], number);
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
    for (ReportedPath place = this; place != null; place = place.parent) {
      if (parts.size() == MAX_SHOWN_NAMES) {
        parts.push("...");
        break;
      }
      parts.push(place.inode == 0 ? Printable.escape(place.name) : "<inode " + place.inode + ">");
    }
    return equals(ROOT) ? "/" : String.join("/", parts);
  }
}
