package org.cffs.control.request;

import static java.util.Objects.requireNonNull;

import org.cffs.api.Errno;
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

  private RemovalCheck(Context context) {
    this.context = context;
  }

  static void requireRemovable(Context context, Stat top) {
    if (!context.access().administers()) {
      TreeWalk.walk(context.fileSystem(), WalkedName.top(top), new RemovalCheck(context));
    }
  }

  @Override
  public boolean enter(WalkedName directory) {
    Stat stat = directory.stat();
    if (directory.parent() != null) {
      file(directory);
    }
    boolean empty = stat.sizeBytes() == 0;
    if (!empty && !(context.mayList(stat) && context.mayChangeNames(stat))) {
      throw new FsException(Errno.EACCES);
    }
    return !empty;
  }

  @Override
  public void file(WalkedName file) {
    Stat directory = requireNonNull(file.parent()).stat();
    int uid = context.caller().uid();
    boolean sticky = (directory.permissions() & STICKY) != 0;
    if (sticky && uid != 0 && uid != directory.uid() && uid != file.stat().uid()) {
      throw new FsException(Errno.EPERM);
    }
  }

  @Override
  public void failed(WalkedName name, FsException cause) {
    if (cause.errno() != Errno.ESTALE) {
      String path = name.parent() == null ? "" : name.printablePath() + ": ";
      throw new RequestException(path + cause.getMessage() + "; nothing was removed", cause);
    }
  }

  @Override
  public boolean proceed() {
    if (!context.supervisor().proceed(0, 0)) {
      throw new RequestException("interrupted; nothing was removed");
    }
    return true;
  }
}
