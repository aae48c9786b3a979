package org.cffs.internal.inode;

import static org.cffs.internal.request.Refusal.refuseIf;

import org.cffs.api.Errno;
import org.cffs.api.InodeFlag;
import org.cffs.internal.format.Inode;

/** Enforces the immutable and append-only flags. Each check fails with EPERM, as on Linux. */
public final class Protection {
  private Protection() {}

  /** For a change that only adds to a file's content or to a directory's names. */
  public static void checkAddition(Inode inode) {
    refuseIf(inode.has(InodeFlag.IMMUTABLE), Errno.EPERM);
  }

  /** For any other change. */
  public static void checkChange(Inode inode) {
    check(inode, false);
  }

  public static void check(Inode inode, boolean onlyAdds) {
    checkAddition(inode);
    refuseIf(!onlyAdds && inode.has(InodeFlag.APPEND_ONLY), Errno.EPERM);
  }
}
