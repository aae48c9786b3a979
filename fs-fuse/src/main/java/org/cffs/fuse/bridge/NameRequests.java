package org.cffs.fuse.bridge;

import java.util.function.LongConsumer;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.control.request.KernelNames;
import org.cffs.control.request.KernelNames.Call;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Opcode;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.fuse.wire.Structs;
import org.cffs.internal.format.Inode;
import org.cffs.internal.os.DeviceNumbers;

/** Finds, makes and moves names, and keeps the kernel's lookup counts. */
final class NameRequests {
  private static final int RENAME_NOREPLACE = 1;
  private static final int RENAME_EXCHANGE = 2;
  private static final int RENAME_WHITEOUT = 4;
  private static final int OPEN_OUT_BYTES = 16;

  private final FileSystem fileSystem;
  private final Kernel kernel;
  private final KernelNames awaited;
  private final LongConsumer onForget;

  NameRequests(FileSystem fileSystem, Kernel kernel, KernelNames awaited, LongConsumer onForget) {
    this.onForget = onForget;
    this.fileSystem = fileSystem;
    this.kernel = kernel;
    this.awaited = awaited;
    awaited.attach(this::forgetCached);
  }

  /** The kernel looks up "." to open a file handle, and ".." to find a directory's path. */
  void lookup(Request request, Reply reply) {
    Stat found = fileSystem.lookup(request.inode(), request.getName());
    if (found == null) {
      Structs.putNoEntry(reply);
    } else if (found.links() == 0) {
      // A handle to a deleted file, whose FORGET is still on its way.
      throw new FsException(Errno.ESTALE);
    } else {
      give(found, reply);
    }
  }

  void forget(Request request) {
    forget(request.inode(), request.getOffset());
  }

  private void forget(long inode, long count) {
    onForget.accept(inode);
    fileSystem.release(inode, count);
  }

  void forgetMany(Request request) {
    int count = request.getInt();
    request.skip(Integer.BYTES);
    for (int i = 0; i < count; i++) {
      forget(request.getLong(), request.getOffset());
    }
  }

  void makeNode(Request request, Reply reply) {
    int mode = request.getInt();
    long device = DeviceNumbers.decode(request.getInt());
    int umask = request.getInt();
    request.skip(Integer.BYTES);
    byte[] name = request.getName();
    give(create(request, name, mode, umask, device), reply);
  }

  void makeDirectory(Request request, Reply reply) {
    int mode = FileType.DIRECTORY.bits() | (request.getInt() & Inode.PERMISSION_BITS);
    int umask = request.getInt();
    byte[] name = request.getName();
    give(create(request, name, mode, umask, 0), reply);
  }

  private Stat create(Request request, byte[] name, int mode, int umask, long device) {
    Call call = Call.making(FileType.of(mode));
    Stat imported = awaited.intercept(request.caller(), call, request.inode(), name);
    return imported != null
        ? imported
        : fileSystem.create(request.caller(), request.inode(), name, mode, umask, device);
  }

  void removeDirectory(Request request) {
    byte[] name = request.getName();
    if (awaited.intercept(request.caller(), Call.RMDIR, request.inode(), name) == null) {
      fileSystem.removeDirectory(request.inode(), name);
    }
  }

  private boolean forgetCached(long inode, boolean isDirectory) {
    boolean held = kernel.dropAttributes(inode);
    if (held && isDirectory) {
      kernel.dropListing(inode);
    }
    return held;
  }

  void makeUnnamed(Request request, Reply reply) {
    request.skip(Integer.BYTES);
    int permissions = request.getInt();
    int umask = request.getInt();
    Stat retained = fileSystem.createUnnamed(request.caller(), request.inode(), permissions, umask);
    Structs.putEntry(reply, retained);
    reply.putZeros(OPEN_OUT_BYTES);
  }

  void symlink(Request request, Reply reply) {
    byte[] name = request.getName();
    byte[] target = request.getString(FileSystem.MAX_SYMLINK_BYTES, Errno.ENAMETOOLONG);
    give(fileSystem.symlink(request.caller(), request.inode(), name, target), reply);
  }

  void link(Request request, Reply reply) {
    long inode = request.getLong();
    give(fileSystem.link(request.caller(), inode, request.inode(), request.getName()), reply);
  }

  void rename(Request request) {
    long from = request.inode();
    long to = request.getLong();
    int flags = 0;
    if (request.opcode() == Opcode.RENAME2) {
      flags = request.getInt();
      request.skip(Integer.BYTES);
    }
    Rename mode = renameMode(flags & ~RENAME_WHITEOUT);
    byte[] fromName = request.getName();
    byte[] toName = request.getName();
    // Both are looked up first, so that nothing can fail once the rename has happened.
    long moved = from == to ? 0 : directoryAt(from, fromName);
    long exchanged = from == to || mode != Rename.EXCHANGE ? 0 : directoryAt(to, toName);
    if ((flags & RENAME_WHITEOUT) == 0) {
      fileSystem.rename(request.caller(), from, fromName, to, toName, mode);
    } else {
      fileSystem.renameWithWhiteout(request.caller(), from, fromName, to, toName, mode);
    }
    dropListing(moved);
    dropListing(exchanged);
  }

  private static Rename renameMode(int flags) {
    return switch (flags) {
      case 0 -> Rename.REPLACE;
      case RENAME_NOREPLACE -> Rename.NO_REPLACE;
      case RENAME_EXCHANGE -> Rename.EXCHANGE;
      default -> throw new FsException(Errno.EINVAL);
    };
  }

  /** The inode of that name if it is a directory, or else 0. */
  private long directoryAt(long parent, byte[] name) {
    Stat stat = fileSystem.lookup(parent, name);
    return stat != null && stat.type() == FileType.DIRECTORY ? stat.inode() : 0;
  }

  /** The kernel's copy of a moved directory's listing has the old parent as "..". */
  private void dropListing(long directory) {
    if (directory != 0) {
      kernel.dropListing(directory);
    }
  }

  private void give(Stat stat, Reply reply) {
    fileSystem.retain(stat);
    Structs.putEntry(reply, stat);
  }
}
