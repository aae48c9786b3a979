package org.cffs.control.request;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.cffs.Cffs;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.control.monitor.Monitor;
import org.cffs.internal.format.Names;

/**
 * Where a request runs, and for whom.
 *
 * @param offsetBytes where the file system starts in its image or device
 * @param base the inode from which paths start; the kernel has let the caller open it
 */
public record Context(
    FileSystem fileSystem,
    long offsetBytes,
    long base,
    Permissions access,
    Monitor monitor,
    Supervisor supervisor) {

  /** For an image: whoever can open it administers it, and there is no daemon to monitor. */
  public static Context ofImage(FileSystem fileSystem, long offsetBytes, Watcher watcher) {
    Supervisor supervisor =
        new Supervisor() {
          @Override
          public boolean proceed(long done, long total) {
            return watcher.proceed(done, total);
          }

          @Override
          public void stream(Consumer<ByteBuffer> source) {
            throw new RequestException("only a mounted file system can be traced");
          }
        };
    return new Context(
        fileSystem,
        offsetBytes,
        FileSystem.ROOT,
        Permissions.ADMINISTRATOR,
        new Monitor(),
        supervisor);
  }

  void requireAdministrator(String deed) {
    if (!access.administers()) {
      throw new RequestException("only root or the user who mounted may " + deed);
    }
  }

  boolean mayList(Stat directory) {
    return access.may(fileSystem, directory, Permissions.READ | Permissions.SEARCH);
  }

  boolean mayWrite(Stat stat) {
    return access.may(fileSystem, stat, Permissions.WRITE);
  }

  /** Gives delayed data its place on the disk, so that it can be reported. */
  void settle() {
    if (!fileSystem.volume().readOnly()) {
      fileSystem.sync();
    }
  }

  /**
   * What a path leads to. Symlinks and ".." are followed only for someone who may see everything.
   * On a mount the client has resolved them already, and a user must stay below the base.
   */
  Stat resolve(byte[] path) {
    if (access.administers() && base == FileSystem.ROOT && path.length > 0) {
      return Cffs.resolve(fileSystem, path, true);
    }
    Stat stat = fileSystem.stat(base);
    for (byte[] name : Names.split(path)) {
      stat = descend(stat, name);
    }
    return stat;
  }

  private Stat descend(Stat directory, byte[] name) {
    if (directory.type() != FileType.DIRECTORY) {
      throw new FsException(Errno.ENOTDIR);
    }
    if (Names.isDotDot(name) || !access.may(fileSystem, directory, Permissions.SEARCH)) {
      throw new FsException(Errno.EACCES);
    }
    Stat child = fileSystem.lookup(directory.inode(), name);
    if (child == null) {
      throw new FsException(Errno.ENOENT);
    }
    return child;
  }
}
