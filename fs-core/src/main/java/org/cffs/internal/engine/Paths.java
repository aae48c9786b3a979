package org.cffs.internal.engine;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;

/** Resolves paths as Linux does, with the file system's root as the root. */
public final class Paths {
  private static final int MAX_SYMLINKS = 40;

  private Paths() {}

  public static Stat resolve(FileSystem fs, byte[] path, boolean followLastSymlink) {
    Deque<byte[]> names = new ArrayDeque<>();
    push(names, path);
    Stat at = fs.stat(FileSystem.ROOT);
    int symlinks = 0;
    while (!names.isEmpty()) {
      refuseIf(at.type() != FileType.DIRECTORY, Errno.ENOTDIR);
      Stat next = fs.lookup(at.inode(), names.pop());
      if (next == null) {
        throw new FsException(Errno.ENOENT);
      }
      if (next.type() == FileType.SYMLINK && (followLastSymlink || !names.isEmpty())) {
        refuseIf(++symlinks > MAX_SYMLINKS, Errno.ELOOP);
        byte[] target = fs.readLink(next.inode());
        push(names, target);
        next = target[0] == '/' ? fs.stat(FileSystem.ROOT) : at;
      }
      at = next;
    }
    return at;
  }

  /** Puts a path's names in front. An empty one becomes ".", so a final slash needs a directory. */
  private static void push(Deque<byte[]> names, byte[] path) {
    int end = path.length;
    for (int start = path.length; start >= 0; start--) {
      if (start == 0 || path[start - 1] == '/') {
        names.push(start == end ? new byte[] {'.'} : Arrays.copyOfRange(path, start, end));
        end = start - 1;
      }
    }
  }
}
