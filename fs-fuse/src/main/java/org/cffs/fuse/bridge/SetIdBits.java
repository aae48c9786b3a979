package org.cffs.fuse.bridge;

import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.wire.Capability;
import org.cffs.fuse.wire.Kernel;
import org.cffs.internal.format.Inode;

/**
 * Clears setuid and setgid by the rules of Linux. With HANDLE_KILLPRIV_V2 that is the daemon's job;
 * older kernels do it themselves.
 */
final class SetIdBits {
  private static final int GROUP_EXECUTE = 010;

  private final FileSystem fileSystem;
  private final Kernel kernel;
  private final boolean isOurJob;

  SetIdBits(FileSystem fileSystem, Kernel kernel) {
    this.fileSystem = fileSystem;
    this.kernel = kernel;
    isOurJob = kernel.protocol().has(Capability.HANDLE_KILLPRIV_V2);
  }

  /** Makes the change clear the bits too. The kernel locks the inode, so its mode stays as seen. */
  void addDrop(Caller caller, Stat stat, Change change) {
    int bits = doomed(caller, stat);
    if (bits != 0 && change.permissions() == null) {
      change.permissions(stat.permissions() & ~bits);
    }
  }

  /** For a write that the kernel has marked as unprivileged. */
  void drop(Caller caller, long inode) {
    Stat stat = fileSystem.stat(inode);
    clear(caller, stat, doomed(caller, stat));
  }

  /** For the changes of content that carry no such mark. */
  void dropUnlessPrivileged(Caller caller, long inode) {
    Stat stat = fileSystem.stat(inode);
    int bits = doomed(caller, stat);
    if (bits != 0 && !Credentials.of(caller).mayKeepSetId()) {
      clear(caller, stat, bits);
    }
  }

  private void clear(Caller caller, Stat stat, int bits) {
    if (bits != 0) {
      fileSystem.change(caller, stat.inode(), new Change().permissions(stat.permissions() & ~bits));
      kernel.dropAttributes(stat.inode());
    }
  }

  private int doomed(Caller caller, Stat stat) {
    int bits = stat.permissions() & (Inode.SET_UID | Inode.SET_GID);
    if (!isOurJob || stat.type() == FileType.DIRECTORY) {
      return 0;
    }
    boolean keepsSetGid =
        (stat.permissions() & (Inode.SET_GID | GROUP_EXECUTE)) == Inode.SET_GID
            && Credentials.of(caller).mayKeepSetGid(stat.gid());
    return keepsSetGid ? bits & ~Inode.SET_GID : bits;
  }
}
