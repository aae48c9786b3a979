package org.cffs.admin.session;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.api.Device;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions;
import org.cffs.api.TargetException;
import org.cffs.cli.CommandException;
import org.cffs.cli.ForeignTarget;
import org.cffs.control.request.Context;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.Watcher;
import org.cffs.control.tree.BytePaths;
import org.cffs.control.tree.Sweeper;
import org.cffs.internal.device.FileDevice;
import org.jspecify.annotations.Nullable;

/** An unmounted image or device, opened in this process. Opened to read, it is never written. */
public final class ImageSession implements VolumeSession {
  private final ImageLocation source;
  private final Device device;
  private final FileSystem fileSystem;

  private ImageSession(ImageLocation source, Device device, FileSystem fileSystem) {
    this.source = source;
    this.device = device;
    this.fileSystem = fileSystem;
  }

  static ImageSession open(Path path, long offsetBytes, Mode mode) throws IOException {
    OpenOptions options =
        new OpenOptions()
            .readOnly(mode == Mode.READ)
            .defragment(mode != Mode.RESHAPE)
            .accessTimes(OpenOptions.AccessTimes.NEVER);
    if (Files.isDirectory(path)) {
      throw new CommandException(path + ": is a directory; name an unmounted image or device");
    }
    try {
      Device device = Cffs.openDevice(path, offsetBytes, mode != Mode.READ);
      try {
        FileSystem fileSystem = Cffs.open(device, options);
        if (mode == Mode.WRITE) {
          Sweeper sweeper = new Sweeper(fileSystem);
          sweeper.start();
          sweeper.await(0);
        }
        return new ImageSession(new ImageLocation(path, offsetBytes), device, fileSystem);
      } catch (TargetException e) {
        try (device) {
          throw ForeignTarget.explain(e, path, offsetBytes, device);
        }
      } catch (RuntimeException e) {
        device.close();
        throw e;
      }
    } catch (TargetException e) {
      boolean busy = e.reason() == TargetException.Reason.BUSY;
      throw new CommandException(
          path
              + ": "
              + e.getMessage()
              + (busy ? " (if it is mounted, go through the mount point)" : ""),
          e);
    }
  }

  public FileDevice device() {
    return (FileDevice) device;
  }

  public FileSystem fileSystem() {
    return fileSystem;
  }

  @Override
  public <R> R ask(ControlRequest<R> request, Watcher watcher) {
    return ask(request, watcher, InputStream.nullInputStream(), OutputStream.nullOutputStream());
  }

  @Override
  public <R> R ask(
      ControlRequest<R> request, Watcher watcher, InputStream input, OutputStream output) {
    return request.run(Context.ofImage(fileSystem, source.offsetBytes(), watcher, input, output));
  }

  @Override
  public OutputStream changing(NamedPath target, @Nullable FileType toMake) {
    return OutputStream.nullOutputStream();
  }

  @Override
  public @Nullable FileType typeOf(NamedPath target) {
    try {
      byte[] path = BytePaths.join(target.directory().bytes(), target.name().bytes());
      return Cffs.resolve(fileSystem, path, false).type();
    } catch (FsException e) {
      if (e.errno() != Errno.ENOENT) {
        throw e;
      }
      return null;
    }
  }

  @Override
  public byte[] inside(RawPath given) {
    return given.bytes();
  }

  @Override
  public boolean exists(RawPath given) {
    try {
      Cffs.resolve(fileSystem, given.bytes(), true);
      return true;
    } catch (FsException e) {
      return false;
    }
  }

  @Override
  public boolean isMounted() {
    return false;
  }

  @Override
  public ImageLocation source() {
    return source;
  }

  @Override
  public void close() throws IOException {
    try (device) {
      fileSystem.close();
    }
  }
}
