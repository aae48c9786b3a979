package org.cffs.admin.session;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.Comparator;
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
 * @param deviceNumber as in {@link org.cffs.internal.os.FileStatus#container}
 */
record MountedVolume(String directory, RawPath source, boolean isBlockMount, long deviceNumber) {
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

  private boolean covers(String realPath) {
    return directory.equals("/") || (realPath + "/").startsWith(directory + "/");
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
