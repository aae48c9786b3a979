package org.cffs.admin.session;

import java.io.IOException;
import java.util.Arrays;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.control.tree.BytePaths;
import org.cffs.internal.format.Names;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;

/**
 * A path split into a directory and the last name, for a command that makes or removes that name.
 *
 * @param slashed whether the path ended in a slash, and so can name only a directory
 */
public record NamedPath(RawPath directory, RawPath name, boolean slashed) {
  /** Fails for a path such as "/" or "a/..", whose last part is no name. */
  public static NamedPath of(RawPath path) throws IOException {
    byte[] bytes = path.bytes();
    int end = bytes.length;
    while (end > 0 && bytes[end - 1] == '/') {
      end--;
    }
    int start = end;
    while (start > 0 && bytes[start - 1] != '/') {
      start--;
    }
    if (!Names.isStorable(bytes, start, end - start)) {
      throw new IOException("the path must end in a name, and not in '/', '.' or '..'");
    }
    return new NamedPath(
        start == 0 ? RawPath.of(".") : new RawPath(Arrays.copyOf(bytes, start)),
        new RawPath(Arrays.copyOfRange(bytes, start, end)),
        end < bytes.length);
  }

  /** The type of the host's file of this name, which is not followed. Null if there is none. */
  public @Nullable FileType typeOnHost() throws OsException {
    try {
      return status().type();
    } catch (OsException e) {
      if (e.errno() != Errno.ENOENT.number()) {
        throw e;
      }
      return null;
    }
  }

  /** Whether the host's file of this name lies on another device than its directory. */
  public boolean isMountPoint() throws OsException {
    return status().container() != directory.status().container();
  }

  private FileStatus status() throws OsException {
    byte[] path = BytePaths.join(directory.bytes(), name.bytes());
    return FileStatus.at(Os.AT_FDCWD, Os.cString(path), Os.AT_SYMLINK_NOFOLLOW);
  }
}
