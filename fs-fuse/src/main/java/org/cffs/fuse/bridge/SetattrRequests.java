package org.cffs.fuse.bridge;

import java.time.Instant;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.fuse.wire.Structs;
import org.cffs.internal.format.Inode;

/** SETATTR: chmod, chown, truncate and utimensat. */
final class SetattrRequests {
  private static final int MODE = 1;
  private static final int UID = 1 << 1;
  private static final int GID = 1 << 2;
  private static final int SIZE = 1 << 3;
  private static final int ATIME = 1 << 4;
  private static final int MTIME = 1 << 5;
  private static final int ATIME_NOW = 1 << 7;
  private static final int MTIME_NOW = 1 << 8;
  private static final int KILL_SUIDGID = 1 << 11;
  private static final int BOTH_NOW = ATIME | ATIME_NOW | MTIME | MTIME_NOW;
  private static final int ANY_FIELD = MODE | UID | GID | SIZE | ATIME | MTIME;

  private final FileSystem fileSystem;
  private final SetIdBits setIdBits;

  SetattrRequests(FileSystem fileSystem, SetIdBits setIdBits) {
    this.fileSystem = fileSystem;
    this.setIdBits = setIdBits;
  }

  void change(Request request, Reply reply) {
    Caller caller = request.caller();
    int valid = request.getInt();
    request.skip(Integer.BYTES + Long.BYTES);
    Change change = new Change();
    long sizeBytes = request.getOffset();
    if ((valid & SIZE) != 0) {
      change.sizeBytes(sizeBytes);
    }
    request.skip(Long.BYTES);
    readTimes(request, valid, change);
    readOwnership(request, valid, change);
    if ((valid & KILL_SUIDGID) != 0) {
      setIdBits.addDrop(caller, fileSystem.stat(request.inode()), change);
    } else if ((valid & ANY_FIELD) == 0) {
      addDropForOwner(caller, fileSystem.stat(request.inode()), change);
    }
    Structs.putAttributes(reply, fileSystem.change(caller, request.inode(), change));
  }

  /**
   * An empty SETATTR stands for chown(-1, -1), which drops the bits but is for the owner alone, or
   * comes before a write, which drops them itself.
   */
  private void addDropForOwner(Caller caller, Stat stat, Change change) {
    if ((stat.permissions() & (Inode.SET_UID | Inode.SET_GID)) == 0) {
      return;
    }
    int uid = Credentials.identify(caller).uid();
    if (uid == 0 || uid == stat.uid()) {
      setIdBits.addDrop(caller, stat, change);
    }
  }

  private static void readTimes(Request request, int valid, Change change) {
    long accessedSeconds = request.getLong();
    long modifiedSeconds = request.getLong();
    request.skip(Long.BYTES);
    int accessedNanos = request.getInt();
    int modifiedNanos = request.getInt();
    request.skip(Integer.BYTES);
    if ((valid & BOTH_NOW) == BOTH_NOW) {
      change.touch();
      return;
    } else if ((valid & (ATIME | MTIME | SIZE)) == 0) {
      return;
    }
    // The kernel's "now" is coarser than ours, and could lie before an earlier write.
    Timestamp now = Timestamp.of(Instant.now());
    change.changed(now);
    if ((valid & ATIME) != 0) {
      boolean isNow = (valid & ATIME_NOW) != 0;
      change.accessed(isNow ? now : new Timestamp(accessedSeconds, accessedNanos));
    }
    if ((valid & (MTIME | MTIME_NOW)) == MTIME) {
      change.modified(new Timestamp(modifiedSeconds, modifiedNanos));
    } else if ((valid & (MTIME | SIZE)) != 0) {
      // As on ext4, truncating counts as a modification even if the size stays.
      change.modified(now);
    }
  }

  private static void readOwnership(Request request, int valid, Change change) {
    int mode = request.getInt();
    request.skip(Integer.BYTES);
    int uid = request.getInt();
    int gid = request.getInt();
    if ((valid & MODE) != 0) {
      change.permissions(mode);
    }
    if ((valid & UID) != 0) {
      change.uid(uid);
    }
    if ((valid & GID) != 0) {
      change.gid(gid);
    }
  }
}
