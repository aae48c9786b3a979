package org.cffs.control.request;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.control.request.KernelNames.Call;
import org.cffs.control.tree.BytePaths;
import org.cffs.control.tree.TreeEraser;
import org.cffs.internal.calls.StagingCalls.Slot;
import org.cffs.internal.tree.WalkedName;

/**
 * Removes a file, or a whole tree or none of it: a tree moves to the staging directory in one step,
 * and is then deleted there even if the client stops the request. Its progress and its reply count
 * the names removed.
 *
 * <p>On a mount, the output also has the path from the top of each removed name that the kernel
 * still holds, ended by a NUL. Only a lookup by the client can make the kernel drop that name.
 */
@SuppressWarnings("ArrayRecordComponent") // A path is bytes, and requests are never compared.
public record RemoveTree(byte[] directory, byte[] name, boolean recursive)
    implements ControlRequest<Long> {
  public RemoveTree {
    requireNonNull(directory);
    requireNonNull(name);
  }

  @Override
  public Class<Long> replyType() {
    return Long.class;
  }

  @Override
  public Long run(Context administrator) {
    administrator.requireAdministrator("remove files this way");
    Context context = administrator.withOrdinaryRights();
    FileSystem fs = context.fileSystem();
    long parent = context.resolve(directory).inode();
    Stat top = fs.lookup(parent, name);
    if (top == null) {
      throw new FsException(Errno.ENOENT);
    }
    if (top.type() != FileType.DIRECTORY) {
      if (context.kernel() == null) {
        fs.unlink(parent, name);
      } else {
        context.promptClient(); // Its unlink needs no help.
      }
      return 1L;
    }
    if (!recursive) {
      throw new RequestException("is a directory; to remove it with all that it holds, give -r");
    }
    if (context.kernel() != null && !context.kernel().isAttached()) {
      throw new RequestException("a mount with transport=libfuse cannot do this; use rm -r");
    }
    RemovalCheck.requireRemovable(context, top);
    AtomicReference<Slot> slot = new AtomicReference<>();
    context.changeName(
        Call.RMDIR,
        parent,
        name,
        () -> {
          slot.set(TreeEraser.stagingOf(fs).moveIn(parent, name, top));
          return top;
        });
    return erase(context, requireNonNull(slot.get()));
  }

  private static long erase(Context context, Slot slot) {
    AtomicLong count = new AtomicLong();
    try {
      TreeEraser.erase(
          context.fileSystem(),
          slot,
          erased -> {
            boolean clientListens = context.supervisor().proceed(count.incrementAndGet(), 0);
            Stat stat = erased.stat();
            if (context.forgetCached(stat.inode(), stat.type() == FileType.DIRECTORY)
                && erased.parent() != null
                && clientListens) {
              report(erased, context.supervisor().output());
            }
          });
    } catch (FsException e) {
      throw new RequestException(
          "it is removed, but not all of its space is free until the next mount: " + e.getMessage(),
          e);
    } finally {
      context.forgetCached(FileSystem.ROOT, false);
    }
    return count.get();
  }

  private static void report(WalkedName held, OutputStream client) {
    try {
      client.write(held.names().stream().reduce(new byte[0], BytePaths::join));
      client.write(0);
    } catch (IOException clientGone) {
      // The kernel drops the name, and lets the file go, when it next needs memory.
    }
  }
}
