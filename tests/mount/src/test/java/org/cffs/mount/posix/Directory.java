package org.cffs.mount.posix;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.cffs.mount.posix.Flags.O_CREAT;
import static org.cffs.mount.posix.Flags.O_RDONLY;
import static org.cffs.mount.posix.Flags.O_RDWR;
import static org.cffs.mount.posix.Flags.O_TRUNC;
import static org.cffs.mount.posix.PosixCalls.AT_FDCWD;
import static org.cffs.mount.posix.PosixCalls.C;
import static org.cffs.mount.posix.PosixCalls.check;
import static org.cffs.mount.posix.PosixCalls.string;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;

/** System calls on names below one directory. In every string, each character is one byte. */
public record Directory(Path path) {
  private static final int O_CLOEXEC = 0x80000;
  private static final int AT_SYMLINK_NOFOLLOW = 0x100;
  private static final int AT_SYMLINK_FOLLOW = 0x400;
  private static final int HANDLE_BYTES = 128;
  private static final int LARGEST_ATTRIBUTE_BYTES = 65_536;

  /** Runs the action with this thread's file access checked as that user's. Needs root. */
  public static void as(int uid, int gid, Runnable action) {
    C.setfsgid(gid);
    C.setfsuid(uid);
    try {
      action.run();
    } finally {
      C.setfsuid(0);
      C.setfsgid(0);
    }
  }

  public OpenFile open(String name, int flags, int mode) {
    return new OpenFile(C.open(at(name), flags | O_CLOEXEC, mode));
  }

  public OpenFile open(String name, int flags) {
    return open(name, flags, 0644);
  }

  /** Opens a new or emptied file for reading and writing. */
  public OpenFile create(String name) {
    return open(name, O_CREAT | O_TRUNC | O_RDWR);
  }

  /** Makes this the whole content of a file. */
  public void put(String name, String content) {
    try (OpenFile file = create(name)) {
      for (int done = 0; done < content.length(); ) {
        done += (int) file.write(content.substring(done));
      }
    }
  }

  public String get(String name) {
    try (OpenFile file = open(name, O_RDONLY)) {
      return file.read(0, (int) file.stat().sizeBytes() + 1);
    }
  }

  /** The names in a directory, without "." and "..". */
  public List<String> list(String name) {
    try (OpenFile directory = open(name, O_RDONLY)) {
      return directory.listRest().stream()
          .map(OpenFile.Listed::name)
          .filter(entry -> !entry.equals(".") && !entry.equals(".."))
          .toList();
    }
  }

  public Status stat(String name) {
    return Status.of(AT_FDCWD, at(name), AT_SYMLINK_NOFOLLOW);
  }

  public void mkdir(String name) {
    check(C.mkdir(at(name), 0755));
  }

  public void rmdir(String name) {
    check(C.rmdir(at(name)));
  }

  public void unlink(String name) {
    check(C.unlink(at(name)));
  }

  public void link(String from, String to) {
    check(C.linkat(AT_FDCWD, at(from), AT_FDCWD, at(to), 0));
  }

  /** Gives a name to an open file. */
  public void link(OpenFile file, String to) {
    byte[] from = string("/proc/self/fd/" + file.fd);
    check(C.linkat(AT_FDCWD, from, AT_FDCWD, at(to), AT_SYMLINK_FOLLOW));
  }

  public void rename(String from, String to, int flags) {
    check(C.renameat2(AT_FDCWD, at(from), AT_FDCWD, at(to), flags));
  }

  public void symlink(String target, String name) {
    check(C.symlink(string(target), at(name)));
  }

  public String readLink(String name) {
    byte[] target = new byte[8192];
    return text(target, C.readlink(at(name), target, target.length));
  }

  public void setTimes(String name, Instant accessed, Instant modified) {
    long[] times = {
      accessed.getEpochSecond(), accessed.getNano(), modified.getEpochSecond(), modified.getNano()
    };
    check(C.utimensat(AT_FDCWD, at(name), times, AT_SYMLINK_NOFOLLOW));
  }

  public void setAttribute(String name, String key, String value, int flags) {
    check(C.lsetxattr(at(name), string(key), string(value), value.length(), flags));
  }

  public String attribute(String name, String key) {
    return attribute(name, key, LARGEST_ATTRIBUTE_BYTES);
  }

  public String attribute(String name, String key, int bufferBytes) {
    byte[] value = new byte[bufferBytes];
    return text(value, C.lgetxattr(at(name), string(key), value, bufferBytes));
  }

  public List<String> attributeNames(String name) {
    byte[] keys = new byte[LARGEST_ATTRIBUTE_BYTES];
    String joined = text(keys, C.llistxattr(at(name), keys, keys.length));
    return joined.isEmpty() ? List.of() : List.of(joined.split("\0"));
  }

  public void removeAttribute(String name, String key) {
    check(C.lremovexattr(at(name), string(key)));
  }

  /** The file's handle, as name_to_handle_at(2) fills it in. */
  public byte[] handle(String name) {
    ByteBuffer handle = ByteBuffer.allocate(8 + HANDLE_BYTES).order(ByteOrder.nativeOrder());
    handle.putInt(HANDLE_BYTES);
    check(C.name_to_handle_at(AT_FDCWD, at(name), handle.array(), new int[1], 0));
    return handle.array();
  }

  public OpenFile openHandle(byte[] handle) {
    try (OpenFile mount = open(".", O_RDONLY)) {
      return new OpenFile(C.open_by_handle_at(mount.fd, handle, O_RDONLY | O_CLOEXEC));
    }
  }

  private byte[] at(String name) {
    return string(path + "/" + name);
  }

  private static String text(byte[] bytes, long result) {
    return new String(bytes, 0, (int) check(result), ISO_8859_1);
  }
}
