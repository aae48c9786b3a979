package org.cffs.admin.image;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.cffs.admin.image.HostCalls.LIBC;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Printable;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/** Gives an extracted file its owner, attributes, mode and times. */
final class MetadataRestorer {
  private static final List<String> ACLS = List.of(Acl.ACCESS, Acl.DEFAULT);
  private static final int SET_ID_BITS = Inode.SET_UID | Inode.SET_GID;

  private final FileSystem fileSystem;
  private final boolean root = Os.LIBC.geteuid() == 0;
  private long unowned;

  MetadataRestorer(FileSystem fileSystem) {
    this.fileSystem = fileSystem;
  }

  /** Removes what a new file has taken from a default ACL of the host's, if anything. */
  static void dropInheritedAcls(Descriptor file) {
    ACLS.forEach(name -> LIBC.removexattr(Destination.pathOf(file), name));
  }

  /** How many files an ordinary user could not give away. */
  long unowned() {
    return unowned;
  }

  /**
   * The order matters: a new owner clears capabilities and setuid, and attributes can be set only
   * while the file may still be written. Each step that fails is reported, and the rest are done.
   */
  void restore(Descriptor file, Stat stat, Consumer<String> problems) throws IOException {
    if (FileStatus.of(file.number()).type() != stat.type()) {
      throw new IOException("something else took its place while it was being extracted");
    }
    String path = Destination.pathOf(file);
    boolean owned = LIBC.chown(path, stat.uid(), stat.gid()) == 0;
    if (!owned && root) {
      problems.accept(failure("its owner"));
    } else if (!owned) {
      unowned++;
    }
    restoreAttributes(path, stat, problems);
    int mode = owned ? stat.permissions() : stat.permissions() & ~SET_ID_BITS;
    if (stat.type() != FileType.SYMLINK && LIBC.chmod(path, mode) < 0) {
      problems.accept(failure("its mode"));
    }
    long[] times = {
      stat.accessed().seconds(),
      stat.accessed().nanos(),
      stat.modified().seconds(),
      stat.modified().nanos()
    };
    if (LIBC.utimensat(Os.AT_FDCWD, path, times, 0) < 0) {
      problems.accept(failure("its times"));
    }
  }

  private void restoreAttributes(String path, Stat stat, Consumer<String> problems) {
    List<byte[]> aclsLast =
        fileSystem.attributes().list(stat.inode()).stream()
            .sorted(Comparator.comparing(name -> ACLS.contains(new String(name, ISO_8859_1))))
            .toList();
    for (byte[] name : aclsLast) {
      byte[] value = fileSystem.attributes().get(stat.inode(), name);
      if (value != null && LIBC.setxattr(path, Os.cString(name), value, value.length, 0) < 0) {
        problems.accept(failure("the attribute " + Printable.escape(name)));
      }
    }
  }

  private static String failure(String what) {
    return "cannot set " + what + ": " + new OsException(Os.errno()).getMessage();
  }
}
