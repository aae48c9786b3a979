package org.cffs.control.request;

import org.cffs.api.Errno;
import org.cffs.api.Feature;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.internal.tree.TreeWalk;
import org.cffs.internal.tree.WalkedName;

/**
 * Looks for the first thing in a tree that rm -r could not remove. Whether the top may leave its
 * own directory is for the kernel to say.
 */
final class RemovalCheck implements TreeWalk.Visitor {
  private static final int STICKY = 01000;

  private final Context context;

  /** Whether any file has ever been made immutable or append-only. */
  private final boolean hasProtected;

  private RemovalCheck(Context context) {
    this.context = context;
    hasProtected = context.fileSystem().volume().features().contains(Feature.PROTECT);
  }

  static void requireRemovable(Context context, Stat top) {
    RemovalCheck check = new RemovalCheck(context);
    if (check.hasProtected || !context.access().administers()) {
      TreeWalk.walk(context.fileSystem(), WalkedName.top(top), check);
    }
  }

  @Override
  public boolean enter(WalkedName directory) {
    Stat stat = directory.stat();
    file(directory);
    boolean empty = stat.sizeBytes() == 0;
    if (!empty && !(context.mayList(stat) && context.mayChangeNames(stat))) {
      throw new FsException(Errno.EACCES);
    }
    return !empty;
  }

  @Override
  public void file(WalkedName file) {
    if (hasProtected
        && context.fileSystem().flags(file.stat().inode()).stream()
            .anyMatch(flag -> flag.feature() == Feature.PROTECT)) {
      throw refusal(file, "it is immutable or append-only (see lsattr)");
    }
    WalkedName parent = file.parent();
    if (parent == null) {
      return;
    }
    Stat directory = parent.stat();
    int uid = context.caller().uid();
    boolean sticky = (directory.permissions() & STICKY) != 0;
    if (sticky && uid != 0 && uid != directory.uid() && uid != file.stat().uid()) {
      throw new FsException(Errno.EPERM);
    }
  }

  @Override
  public void failed(WalkedName name, FsException cause) {
    if (cause.errno() != Errno.ESTALE) {
      throw refusal(name, String.valueOf(cause.getMessage()));
    }
  }

  private static RequestException refusal(WalkedName name, String cause) {
    String path = name.parent() == null ? "" : name.printablePath() + ": ";
    return new RequestException(path + cause + "; nothing was removed");
  }

  @Override
  public boolean proceed() {
    if (!context.supervisor().proceed(0, 0)) {
      throw new RequestException("interrupted; nothing was removed");
    }
    return true;
  }
}
