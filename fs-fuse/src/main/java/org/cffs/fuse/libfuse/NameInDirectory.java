package org.cffs.fuse.libfuse;

import java.nio.charset.Charset;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Stat;

/** A name in a directory, found from one of libfuse's paths, which hold no symlink or "..". */
final class NameInDirectory {
  private static final char UNDECODABLE = '\uFFFD';

  final long directory;
  final byte[] name;

  private NameInDirectory(long directory, byte[] name) {
    this.directory = directory;
    this.name = name;
  }

  static NameInDirectory of(FileSystem fs, String path) {
    NameInDirectory place = new NameInDirectory(FileSystem.ROOT, bytes("."));
    for (String name : path.split("/", -1)) {
      if (!name.isEmpty()) {
        place = new NameInDirectory(place.find(fs).inode(), bytes(name));
      }
    }
    return place;
  }

  /** Undoes jnr-fuse's decoding. Where that lost bytes, refusing is better than another name. */
  static byte[] bytes(String text) {
    if (text.indexOf(UNDECODABLE) >= 0) {
      throw new FsException(Errno.EINVAL);
    }
    return text.getBytes(Charset.defaultCharset());
  }

  Stat find(FileSystem fs) {
    Stat stat = fs.lookup(directory, name);
    if (stat == null) {
      throw new FsException(Errno.ENOENT);
    }
    return stat;
  }
}
