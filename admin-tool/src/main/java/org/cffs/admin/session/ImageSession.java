package org.cffs.admin.session;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions;
import org.cffs.api.TargetException;
import org.cffs.cli.CommandException;
import org.cffs.cli.ForeignTarget;
import org.cffs.control.request.Context;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.Watcher;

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
        new OpenOptions().readOnly(mode == Mode.READ).accessTimes(OpenOptions.AccessTimes.NEVER);
    if (Files.isDirectory(path)) {
      throw new CommandException(path + ": is a directory; name an unmounted image or device");
    }
    try {
      Device device = Cffs.openDevice(path, offsetBytes, mode == Mode.WRITE);
      try {
        return new ImageSession(
            new ImageLocation(path, offsetBytes), device, Cffs.open(device, options));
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

  public FileSystem fileSystem() {
    return fileSystem;
  }

  @Override
  public <R> R ask(ControlRequest<R> request, Watcher watcher) {
    return request.run(Context.ofImage(fileSystem, source.offsetBytes(), watcher));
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
