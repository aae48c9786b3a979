package org.cffs.admin.session;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import jnr.ffi.Pointer;
import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;
import org.cffs.cli.MountTable;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;

/**
 * A mount of C-FFS, as the kernel's table shows it. Paths are held as Latin-1, a character a byte.
 *
 * @param root the directory of the file system that this mount shows
 * @param deviceNumber as in {@link org.cffs.internal.os.FileStatus#container}
 */
record MountedVolume(
    String root, String directory, RawPath source, boolean isBlockMount, long deviceNumber) {
  private static final int PATH_MAX = 4096;
  private static final Resolver LIBC = Os.bind(Resolver.class);

  /** The C library's resolution of paths. */
  public interface Resolver {
    @Nullable Pointer realpath(@In byte[] path, @Out byte[] resolved);
  }

  /** Empty if the path lies on another kind of file system. */
  static Optional<MountedVolume> containing(RawPath path) throws IOException {
    String real = realPath(path);
    long deviceNumber = path.status().container();
    return MountTable.read().stream()
        .filter(row -> row.isCffs() && row.device() == deviceNumber)
        .map(
            row ->
                new MountedVolume(
                    row.root(),
                    row.directory(),
                    RawPath.ofLatin1(row.source()),
                    row.isBlockMount(),
                    deviceNumber))
        .filter(mount -> mount.covers(real))
        .max(Comparator.comparingInt(mount -> mount.directory.length()));
  }

  RawPath point() {
    return RawPath.ofLatin1(directory);
  }

  /** The path from the mount point, free of symlinks, to what a path of the host names. */
  byte[] inside(RawPath path) throws IOException {
    String real = realPath(path);
    if (!covers(real) || path.status().container() != deviceNumber) {
      throw new IOException("not on the file system at " + point());
    }
    return real.substring(directory.length()).getBytes(ISO_8859_1);
  }

  /** A mount point at or below a name, seen through any mount of this file system. */
  Optional<RawPath> firstMountWithin(NamedPath target) throws IOException {
    String top =
        normal(
            root + "/" + latin1(inside(target.directory())) + "/" + latin1(target.name().bytes()));
    List<MountTable.Row> rows = MountTable.read();
    for (MountTable.Row view : rows) {
      if (view.device() != deviceNumber) {
        continue;
      }
      for (MountTable.Row row : rows) {
        String point = row.directory();
        if (!point.equals(view.directory())
            && isWithin(point, view.directory())
            && isWithin(
                normal(view.root() + "/" + point.substring(view.directory().length())), top)) {
          return Optional.of(RawPath.ofLatin1(point));
        }
      }
    }
    return Optional.empty();
  }

  private boolean covers(String realPath) {
    return isWithin(realPath, directory);
  }

  private static boolean isWithin(String path, String top) {
    return top.equals("/") || (path + "/").startsWith(top + "/");
  }

  private static String normal(String path) {
    return path.replaceAll("/+", "/");
  }

  private static String latin1(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  private static String realPath(RawPath path) throws OsException {
    byte[] resolved = new byte[PATH_MAX];
    if (LIBC.realpath(path.cString(), resolved) == null) {
      throw new OsException(Os.errno());
    }
    String padded = new String(resolved, ISO_8859_1);
    return padded.substring(0, padded.indexOf(0));
  }
}
