package org.cffs.control.request;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.api.TargetException;
import org.cffs.control.monitor.Monitor;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.format.Names;
import org.cffs.internal.maintenance.Maintenance;
import org.jspecify.annotations.Nullable;

/**
 * Where a request runs, and for whom.
 *
 * @param offsetBytes where the file system starts in its image or device
 * @param base the inode from which paths start; the kernel has let the caller open it
 * @param kernel null unless the file system is mounted
 */
public record Context(
    FileSystem fileSystem,
    long offsetBytes,
    long base,
    Caller caller,
    Permissions access,
    @Nullable KernelNames kernel,
    Monitor monitor,
    Supervisor supervisor) {

  /** For an image: whoever can open it administers it, and there is no daemon to monitor. */
  public static Context ofImage(
      FileSystem fileSystem,
      long offsetBytes,
      Watcher watcher,
      InputStream input,
      OutputStream output) {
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

          @Override
          public InputStream input() {
            return input;
          }

          @Override
          public OutputStream output() {
            return output;
          }
        };
    return new Context(
        fileSystem,
        offsetBytes,
        FileSystem.ROOT,
        Caller.ROOT,
        Permissions.ADMINISTRATOR,
        null,
        new Monitor(),
        supervisor);
  }

  /** For an administrator only. What the file system refuses becomes a RequestException. */
  <R> R maintain(String deed, Function<Maintenance, R> work) {
    requireAdministrator(deed);
    try {
      return work.apply(((OpenFileSystem) fileSystem).maintenance());
    } catch (IllegalArgumentException | TargetException e) {
      throw new RequestException(String.valueOf(e.getMessage()), e);
    }
  }

  /** A progress that counts inodes, out of all in the file system. */
  LongPredicate countingFiles() {
    long total = fileSystem.volume().files();
    return done -> supervisor.proceed(done, total);
  }

  void requireAdministrator(String deed) {
    if (!access.administers()) {
      throw new RequestException("only root or the user who mounted may " + deed);
    }
  }

  /** For work on files' contents and names, where only root is above permissions. */
  Context withOrdinaryRights() {
    Permissions own = caller.uid() == 0 ? Permissions.ADMINISTRATOR : Permissions.of(caller);
    return new Context(fileSystem, offsetBytes, base, caller, own, kernel, monitor, supervisor);
  }

  /** Runs a step that adds or removes a name: on a mount, as {@link KernelNames} describes. */
  void changeName(KernelNames.Call call, long directory, byte[] name, Supplier<Stat> step) {
    if (kernel == null) {
      requireNonNull(step.get());
    } else if (!kernel.await(
        new KernelNames.Expected(caller.pid(), call, directory, ByteBuffer.wrap(name)),
        step,
        this::promptClient,
        () -> supervisor.proceed(0, 0))) {
      throw new RequestException("interrupted");
    }
  }

  /** Tells the client of a mount to make its system call now. */
  void promptClient() {
    try {
      supervisor.output().write(0);
      supervisor.output().flush();
    } catch (IOException e) {
      throw new RequestException("interrupted", e);
    }
  }

  /** After a change to an inode that the kernel did not make. False unless the kernel holds it. */
  boolean forgetCached(long inode, boolean isDirectory) {
    return kernel != null && kernel.forget(inode, isDirectory);
  }

  boolean mayChangeNames(Stat directory) {
    return access.may(fileSystem, directory, Permissions.WRITE | Permissions.SEARCH);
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
