package org.cffs.internal.calls;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.internal.format.Names;

/** Resolves paths as Linux does, with the file system's root as the root. */
public final class PathResolver {
  private static final int MAX_SYMLINKS = 40;

  private PathResolver() {}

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

  /** Puts a path's names in front. A final slash becomes ".", so that it needs a directory. */
  private static void push(Deque<byte[]> names, byte[] path) {
    if (path.length == 0 || path[path.length - 1] == '/') {
      names.push(new byte[] {'.'});
    }
    List<byte[]> split = Names.split(path);
    for (int index = split.size() - 1; index >= 0; index--) {
      names.push(split.get(index));
    }
  }
}
