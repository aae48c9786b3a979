package org.cffs.fuse.libfuse;

import java.util.function.Consumer;
import jnr.ffi.Pointer;
import org.cffs.api.Change;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.control.Control;
import org.cffs.control.request.KernelNames.Call;
import org.cffs.fuse.transport.FlagIoctls;
import org.cffs.fuse.transport.MountSpec;
import org.cffs.internal.os.DeviceNumbers;
import ru.serce.jnrfuse.ErrorCodes;
import ru.serce.jnrfuse.FuseFillDir;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.FuseFileInfo;
import ru.serce.jnrfuse.struct.Statvfs;
import ru.serce.jnrfuse.struct.Timespec;

/**
 * libfuse's operations, each as a call on the file system. The kernel has already checked
 * permissions and applied the umask, and it keeps the locks and clears setuid itself.
 */
final class PathCalls extends Calls {

  private final Control control;
  private final OpenFiles files;
  private final Xattrs xattrs;

  PathCalls(FileSystem fs, MountSpec spec, Gate gate, Control control, Runnable onMounted) {
    super(fs, spec, gate, onMounted);
    this.control = control;
    this.files = new OpenFiles(fs);
    this.xattrs = new Xattrs(fs);
  }

  @Override
  public int getattr(String path, FileStat into) {
    return running("getattr", () -> LibfuseStructs.fill(into, find(path)));
  }

  @Override
  public int fgetattr(String path, FileStat into, FuseFileInfo file) {
    return running("getattr", () -> LibfuseStructs.fill(into, fs.stat(file.fh.get())));
  }

  @Override
  public int statfs(String path, Statvfs into) {
    return running("statfs", () -> LibfuseStructs.fill(into, fs.volume()));
  }

  @Override
  public int readlink(String path, Pointer into, long roomBytes) {
    return running(
        "readlink",
        () -> {
          byte[] target = fs.readLink(find(path).inode());
          int length = (int) Math.min(target.length, roomBytes - 1);
          into.put(0, target, 0, length);
          into.putByte(length, (byte) 0);
        });
  }

  @Override
  public int mknod(String path, long mode, long rdev) {
    return naming("mknod", () -> make(path, mode, DeviceNumbers.decode((int) rdev)));
  }

  @Override
  public int mkdir(String path, long mode) {
    return naming("mkdir", () -> make(path, FileType.DIRECTORY.bits() | mode, 0));
  }

  @Override
  public int create(String path, long mode, FuseFileInfo file) {
    return naming("create", () -> files.open(make(path, mode, 0), file));
  }

  @Override
  public int symlink(String target, String path) {
    return naming(
        "symlink",
        path,
        at -> fs.symlink(caller(), at.directory, at.name, NameInDirectory.bytes(target)));
  }

  @Override
  public int link(String from, String path) {
    return naming("link", path, at -> fs.link(caller(), find(from).inode(), at.directory, at.name));
  }

  @Override
  public int unlink(String path) {
    return naming("unlink", path, at -> fs.unlink(at.directory, at.name));
  }

  @Override
  public int rmdir(String path) {
    return naming("rmdir", path, at -> fs.removeDirectory(at.directory, at.name));
  }

  @Override
  public int rename(String path, String toPath) {
    return naming(
        "rename",
        path,
        from -> {
          NameInDirectory to = NameInDirectory.of(fs, toPath);
          fs.rename(
              caller(),
              from.directory,
              from.name,
              to.directory,
              to.name,
              FileSystem.Rename.REPLACE);
        });
  }

  @Override
  public int chmod(String path, long mode) {
    return change(path, new Change().permissions((int) mode));
  }

  @Override
  public int chown(String path, long uid, long gid) {
    Change change = new Change();
    if ((int) uid != -1) {
      change.uid((int) uid);
    }
    if ((int) gid != -1) {
      change.gid((int) gid);
    }
    return change(path, change);
  }

  /** As on ext4, the modification time moves even if the size stays. */
  @Override
  public int truncate(String path, long sizeBytes) {
    return change(path, new Change().sizeBytes(sizeBytes).modified(LibfuseStructs.now()));
  }

  @Override
  public int utimens(String path, Timespec[] times) {
    Change change = new Change();
    if (LibfuseStructs.isNow(times[0]) && LibfuseStructs.isNow(times[1])) {
      return change(path, change.touch());
    }
    LibfuseStructs.ifSet(times[0], change::accessed);
    LibfuseStructs.ifSet(times[1], change::modified);
    return change(path, change);
  }

  @Override
  public int open(String path, FuseFileInfo file) {
    return running("open", () -> files.open(find(path), file));
  }

  @Override
  public int opendir(String path, FuseFileInfo file) {
    return open(path, file);
  }

  @Override
  public int release(String path, FuseFileInfo file) {
    return running("release", () -> fs.release(file.fh.get(), 1));
  }

  @Override
  public int releasedir(String path, FuseFileInfo file) {
    return release(path, file);
  }

  @Override
  public int read(String path, Pointer into, long length, long offset, FuseFileInfo file) {
    long inode = file.fh.get();
    return counting("read", inode, () -> files.read(inode, offset, into, length));
  }

  /** Under {@code -o sync} and O_SYNC, the kernel follows each write with an fsync. */
  @Override
  public int write(String path, Pointer from, long length, long offset, FuseFileInfo file) {
    long inode = file.fh.get();
    int result = counting("write", inode, () -> files.write(caller(), inode, offset, from, length));
    if (OpenFiles.isWriteBack(caller())) {
      gate.writeBacks().count(result >= 0);
    }
    return result;
  }

  @Override
  public int fallocate(String path, int mode, long offset, long length, FuseFileInfo file) {
    return changing(
        "fallocate", () -> files.allocate(caller(), file.fh.get(), mode, offset, length));
  }

  @Override
  public int readdir(String path, Pointer into, FuseFillDir fill, long at, FuseFileInfo file) {
    return running("readdir", () -> files.list(file.fh.get(), at, into, fill));
  }

  @Override
  public int fsync(String path, int onlyData, FuseFileInfo file) {
    return running("fsync", fs::sync);
  }

  /** jnr-fuse declares this call wrongly, so the second argument must not be touched. */
  @Override
  public int fsyncdir(String path, FuseFileInfo invalid) {
    return running("fsyncdir", fs::sync);
  }

  @Override
  public int getxattr(String path, String name, Pointer into, long room) {
    return counting("getxattr", 0, () -> xattrs.get(find(path).inode(), name, into, room));
  }

  @Override
  public int listxattr(String path, Pointer into, long room) {
    return counting("listxattr", 0, () -> xattrs.list(caller(), find(path).inode(), into, room));
  }

  @Override
  public int setxattr(String path, String name, Pointer from, long length, int flags) {
    return changing(
        "setxattr", () -> xattrs.set(caller(), find(path).inode(), name, from, length, flags));
  }

  @Override
  public int removexattr(String path, String name) {
    return changing("removexattr", () -> xattrs.remove(caller(), find(path).inode(), name));
  }

  @Override
  public int ioctl(
      String path, int command, Pointer argument, FuseFileInfo file, long flags, Pointer data) {
    FlagIoctls inodeFlags = new FlagIoctls(fs, false);
    if (FlagIoctls.isGetter(command)) {
      return running(
          "ioctl",
          () -> {
            byte[] answer = inodeFlags.get(find(path).inode(), command);
            data.put(0, answer, 0, answer.length);
          });
    } else if (FlagIoctls.isSetter(command)) {
      byte[] given = new byte[FlagIoctls.argumentBytes(command)];
      data.get(0, given, 0, given.length);
      return changing("ioctl", () -> inodeFlags.set(caller(), find(path).inode(), command, given));
    } else if (command != Control.IOCTL && command != Control.REMOUNT_IOCTL) {
      return -ErrorCodes.ENOTTY();
    }
    // For a directory, libfuse passes its own handle here and not ours.
    return gate.pass(
        () -> {
          byte[] message = new byte[Control.MESSAGE_BYTES];
          data.get(0, message, 0, message.length);
          if (command == Control.IOCTL) {
            data.put(0, message, 0, control.ioctl(caller(), find(path).inode(), message));
          } else {
            control.remount(caller(), message);
            data.put(0, message, 0, message.length);
          }
          return 0;
        });
  }

  private int naming(String operation, String path, Consumer<NameInDirectory> call) {
    return naming(operation, () -> call.accept(NameInDirectory.of(fs, path)));
  }

  private int change(String path, Change change) {
    return changing("setattr", () -> fs.change(caller(), find(path).inode(), change));
  }

  private Stat make(String path, long mode, long device) {
    NameInDirectory at = NameInDirectory.of(fs, path);
    Call call = Call.making(FileType.of((int) mode));
    Stat imported = control.kernelNames().intercept(caller(), call, at.directory, at.name);
    return imported != null
        ? imported
        : fs.create(caller(), at.directory, at.name, (int) mode, 0, device);
  }

  private Stat find(String path) {
    return NameInDirectory.of(fs, path).find(fs);
  }
}
