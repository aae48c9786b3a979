package org.cffs.model.posix;

import java.util.EnumSet;
import java.util.HashSet;
import java.util.Set;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.Volume;

/** How a call may end. Where several errors apply, POSIX allows any of them. */
final class Outlook {
  /** If there are any, the call must fail with one. */
  final Set<Errno> required = EnumSet.noneOf(Errno.class);

  final Set<Errno> permitted = EnumSet.noneOf(Errno.class);

  /** Those whom the call may charge. */
  final Set<Owner> payers = new HashSet<>();

  Caller caller = Caller.ROOT;

  /** The data that the call adds, or -1 if it must work on a full disk. */
  long neededBytes = -1;

  /** The part of that which a short write leaves out, and which cannot excuse ENOSPC. */
  long optionalBytes;

  boolean needsFile;

  /** The cylinder group that the space must come from, or -1. */
  int strictGroup = -1;

  final int blockBytes;
  final long cylinderGroups;

  Outlook(Volume volume) {
    blockBytes = volume.blockBytes();
    cylinderGroups = (volume.sizeBytes() - 1) / volume.cylinderGroupBytes() + 1;
  }

  void failsIf(boolean condition, Errno errno) {
    if (condition) {
      required.add(errno);
    }
  }

  /** Says that the call changes an inode, and whether an append-only one would allow that. */
  void changes(ModelInode node, boolean onlyAdds) {
    failsIf(onlyAdds ? node.isImmutable() : node.isProtected(), Errno.EPERM);
  }

  void checkName(String name) {
    failsIf(name.length() > FileSystem.MAX_NAME_BYTES, Errno.ENAMETOOLONG);
  }

  /** Says that the call needs space in an inode, beyond a few blocks of metadata. */
  void needs(Caller who, ModelInode node, long bytes) {
    caller = who.equals(Caller.OWNER) ? new Caller(node.uid, node.gid, 0) : who;
    neededBytes = Math.max(neededBytes, 0) + bytes;
    payers.addAll(Owner.of(node.uid, node.gid));
    if (node.placement != null && node.placement.strict()) {
      strictGroup = node.placement.cylinderGroup();
    }
  }
}
