package org.cffs.admin.session;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import org.cffs.admin.image.HostCalls;
import org.cffs.api.FileType;
import org.cffs.cli.CommandException;
import org.cffs.control.Control;
import org.cffs.control.channel.Client;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.FindOffset;
import org.cffs.control.request.Watcher;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;

/** A mount, reached by an ioctl on its mount point. While it is open, the mount is busy. */
public final class MountSession implements VolumeSession {
  private final MountedVolume mount;
  private final Descriptor mountPoint;
  private final Client client = new Client(this::ioctl);

  MountSession(MountedVolume mount) throws IOException {
    this.mount = mount;
    int flags = Os.O_RDONLY | Os.O_NONBLOCK | Os.O_CLOEXEC;
    try {
      mountPoint = new Descriptor(Os.LIBC.openat(Os.AT_FDCWD, mount.point().cString(), flags, 0));
    } catch (OsException e) {
      throw new CommandException(
          mount.point() + ": cannot open the mount point: " + e.getMessage(), e);
    }
    if (FileStatus.of(mountPoint.number()).container() != mount.deviceNumber()) {
      mountPoint.close();
      throw new IOException("it has been unmounted");
    }
  }

  /** The mount that a path lies on. */
  public static MountSession containing(RawPath path) throws IOException {
    return new MountSession(
        MountedVolume.containing(path)
            .orElseThrow(() -> new IOException("not on a mounted C-FFS file system")));
  }

  @Override
  public <R> R ask(ControlRequest<R> request, Watcher watcher) {
    return ask(request, watcher, streamed -> {});
  }

  /** The output takes what the request streams. */
  public <R> R ask(ControlRequest<R> request, Watcher watcher, Consumer<byte[]> output) {
    return client.ask(request, watcher, output);
  }

  @Override
  public <R> R ask(
      ControlRequest<R> request, Watcher watcher, InputStream input, OutputStream output)
      throws IOException {
    return client.ask(request, watcher, input, output);
  }

  @Override
  public OutputStream changing(NamedPath target, @Nullable FileType toMake) throws IOException {
    Optional<RawPath> mounted = toMake == null ? mount.firstMountWithin(target) : Optional.empty();
    if (mounted.isPresent()) {
      throw new IOException("something is mounted on " + mounted.get() + "; unmount it first");
    }
    return new HostName(target, toMake);
  }

  @Override
  public @Nullable FileType typeOf(NamedPath target) throws IOException {
    return target.typeOnHost();
  }

  /** Has the kernel send the daemon what programs have stored through mappings. */
  public void collectMappedPages() {
    HostCalls.LIBC.syncfs(mountPoint.number());
  }

  @Override
  public byte[] inside(RawPath path) throws IOException {
    return mount.inside(path);
  }

  /** Whether the file, which must exist, lies on this file system. */
  public boolean holds(Path file) throws OsException {
    return holds(FileStatus.of(file));
  }

  public boolean holds(FileStatus file) {
    return file.container() == mount.deviceNumber();
  }

  @Override
  public boolean exists(RawPath path) {
    try {
      mount.inside(path);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  @Override
  public boolean isMounted() {
    return true;
  }

  @Override
  public ImageLocation source() {
    long offsetBytes = mount.isBlockMount() ? 0 : ask(new FindOffset(), Watcher.NONE);
    return new ImageLocation(mount.source().toPath(), offsetBytes);
  }

  @Override
  public void close() {
    mountPoint.close();
  }

  private void ioctl(byte[] message) {
    if (Os.LIBC.ioctl(mountPoint.number(), Integer.toUnsignedLong(Control.IOCTL), message) < 0) {
      OsException cause = new OsException(Os.errno());
      throw new UncheckedIOException(
          new IOException("the daemon does not answer: " + cause.getMessage(), cause));
    }
  }
}
