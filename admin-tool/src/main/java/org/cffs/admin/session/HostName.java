package org.cffs.admin.session;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.cffs.admin.image.HostCalls;
import org.cffs.api.FileType;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;

/**
 * The client's part in adding or removing a name on a mount; see {@link
 * org.cffs.control.request.KernelNames}. It takes a request's output, which is a series of paths
 * that each end in a NUL. An empty one says to make the system call now.
 */
final class HostName extends OutputStream {
  private static final int AT_REMOVEDIR = 0x200;
  private static final int PRIVATE = 0700;
  private static final byte[] ITSELF = {'.', 0};

  private final Descriptor directory;
  private final byte[] name;
  private final @Nullable FileType toMake;
  private final ByteArrayOutputStream path = new ByteArrayOutputStream();
  private @Nullable Descriptor removedTree;

  /** The type is that of the file to make, or null to remove what has the name. */
  HostName(NamedPath target, @Nullable FileType toMake) throws OsException {
    this.toMake = toMake;
    name = target.name().cString();
    directory = handle(Os.AT_FDCWD, target.directory().cString(), 0);
  }

  @Override
  public void write(int value) throws IOException {
    path.write(value);
    if (value == 0) {
      if (path.size() == 1) {
        call();
      } else if (removedTree != null) {
        // The kernel asks the daemon afresh about a name that is to be created, finds it gone and
        // drops it. Linking a directory always fails, so nothing is created.
        HostCalls.LIBC.linkat(
            directory.number(), ITSELF, removedTree.number(), path.toByteArray(), 0);
      }
      path.reset();
    }
  }

  @Override
  public void close() {
    directory.close();
    if (removedTree != null) {
      removedTree.close();
    }
  }

  private void call() throws OsException {
    int at = directory.number();
    if (toMake == FileType.DIRECTORY) {
      Os.check(HostCalls.LIBC.mkdirat(at, name, PRIVATE));
    } else if (toMake != null) {
      Os.check(HostCalls.LIBC.mknodat(at, name, toMake.bits() | PRIVATE, 0));
    } else if (FileStatus.at(at, name, Os.AT_SYMLINK_NOFOLLOW).type() == FileType.DIRECTORY) {
      removedTree = handle(at, name, Os.O_NOFOLLOW);
      Os.check(HostCalls.LIBC.unlinkat(at, name, AT_REMOVEDIR));
    } else {
      Os.check(HostCalls.LIBC.unlinkat(at, name, 0));
    }
  }

  private static Descriptor handle(int at, byte[] path, int flags) throws OsException {
    return new Descriptor(
        Os.LIBC.openat(at, path, Os.O_PATH | Os.O_DIRECTORY | Os.O_CLOEXEC | flags, 0));
  }
}
