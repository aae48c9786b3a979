package org.cffs.fuse.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;

/** What the kernel expects of a FUSE file system, by whichever transport its requests come. */
public record Conventions(FileSystem fs) {
  /** "." is at position 0 of a listing, and ".." at 1. */
  public static final int DOTS = 2;

  private static final int KEEP_SIZE = 1;
  private static final int PUNCH_HOLE = 2;
  private static final int ZERO_RANGE = 0x10;
  private static final int XATTR_CREATE = 1;
  private static final int XATTR_REPLACE = 2;
  private static final int O_ACCMODE = 3;
  private static final int O_APPEND = 02000;
  private static final int STICKY = 01000;
  private static final int OVERWRITE_STEP_BYTES = 1 << 20;

  public static Allocation allocation(int fallocateMode) {
    return switch (fallocateMode) {
      case 0 -> Allocation.ALLOCATE;
      case KEEP_SIZE -> Allocation.ALLOCATE_KEEP_SIZE;
      case PUNCH_HOLE | KEEP_SIZE -> Allocation.PUNCH;
      case ZERO_RANGE -> Allocation.ZERO;
      case ZERO_RANGE | KEEP_SIZE -> Allocation.ZERO_KEEP_SIZE;
      default -> throw new FsException(Errno.EOPNOTSUPP);
    };
  }

  /** Refuses to open a file for writing that its flags forbid. */
  public void checkOpen(long inode, int openFlags) {
    if ((openFlags & O_ACCMODE) != 0) {
      checkWrite(inode, (openFlags & O_APPEND) != 0);
    }
  }

  private void checkWrite(long inode, boolean appends) {
    Set<InodeFlag> flags = fs.flags(inode);
    if (flags.contains(InodeFlag.IMMUTABLE)
        || (!appends && flags.contains(InodeFlag.APPEND_ONLY))) {
      throw new FsException(Errno.EPERM);
    }
  }

  /** Whether the range reads as zeros afterwards. */
  public static boolean zeroes(Allocation mode) {
    return mode != Allocation.ALLOCATE && mode != Allocation.ALLOCATE_KEEP_SIZE;
  }

  /**
   * As fallocate(2). After a failure the kernel keeps its pages of the range, so lack of space must
   * be found before any byte changes. Once bytes may have changed, the range is finished by
   * overwriting, which takes no more space.
   */
  public void allocate(
      Caller caller, long inode, Allocation mode, long offsetBytes, long lengthBytes) {
    if (mode == Allocation.ZERO || mode == Allocation.ZERO_KEEP_SIZE) {
      checkWrite(inode, false);
      Allocation first =
          mode == Allocation.ZERO ? Allocation.ALLOCATE : Allocation.ALLOCATE_KEEP_SIZE;
      fs.allocate(caller, inode, first, offsetBytes, lengthBytes);
    }
    try {
      fs.allocate(caller, inode, mode, offsetBytes, lengthBytes);
    } catch (FsException e) {
      if (!zeroes(mode) || (e.errno() != Errno.ENOSPC && e.errno() != Errno.EDQUOT)) {
        throw e;
      }
      overwrite(
          inode, offsetBytes, Math.min(offsetBytes + lengthBytes, fs.stat(inode).sizeBytes()));
    }
  }

  /** Writes zeros over the data in a range, and leaves its holes. */
  private void overwrite(long inode, long fromBytes, long toBytes) {
    ByteBuffer zeros = ByteBuffer.allocate(OVERWRITE_STEP_BYTES);
    long at = nextData(inode, fromBytes, toBytes);
    while (at < toBytes) {
      int stepBytes =
          (int) Math.min(Math.min(fs.seekHole(inode, at), toBytes) - at, zeros.capacity());
      writeMapped(inode, at, zeros.clear().limit(stepBytes));
      at = nextData(inode, at + stepBytes, toBytes);
    }
  }

  /** The offset of the next data, or the limit if none comes before it. */
  public long nextData(long inode, long fromBytes, long limitBytes) {
    try {
      return Math.min(fs.seekData(inode, fromBytes), limitBytes);
    } catch (FsException e) {
      if (e.errno() != Errno.ENXIO) {
        throw e;
      }
      return limitBytes;
    }
  }

  /** The kernel takes a short count for mapped pages as success, so go on until the error comes. */
  public void writeMapped(long inode, long offsetBytes, ByteBuffer data) {
    long nextBytes = offsetBytes;
    while (data.hasRemaining()) {
      nextBytes += fs.write(Caller.OWNER, inode, nextBytes, data);
    }
  }

  /** A listing with the dots in it. */
  public List<Entry> list(long directory, long position, int limit) {
    List<Entry> stored = fs.list(directory, position, limit);
    if (position >= DOTS) {
      return stored;
    }
    List<Entry> entries = new ArrayList<>(DOTS + stored.size());
    for (int dot = (int) position; dot < DOTS; dot++) {
      byte[] name = dot == 0 ? new byte[] {'.'} : new byte[] {'.', '.'};
      Stat stat = fs.lookup(directory, name);
      if (stat != null) {
        entries.add(new Entry(name, stat, dot + 1));
      }
    }
    entries.addAll(stored);
    return entries;
  }

  /** As listxattr(2). The kernel guards the values in trusted., but not their names. */
  public byte[] listAttributes(Caller caller, long inode) {
    ByteArrayOutputStream names = new ByteArrayOutputStream();
    for (byte[] name : fs.attributes().list(inode)) {
      if (!new String(name, ISO_8859_1).startsWith("trusted.")
          || Credentials.of(caller).isAdministrator()) {
        names.writeBytes(name);
        names.write(0);
      }
    }
    return names.toByteArray();
  }

  /** As setxattr(2). */
  public void setAttribute(Caller caller, long inode, byte[] name, byte[] value, int flags) {
    checkLayoutAccess(caller, inode, name);
    Attributes.Mode mode =
        switch (flags) {
          case 0 -> Attributes.Mode.SET;
          case XATTR_CREATE -> Attributes.Mode.CREATE;
          case XATTR_REPLACE -> Attributes.Mode.REPLACE;
          case XATTR_CREATE | XATTR_REPLACE ->
              throw new FsException(
                  fs.attributes().get(inode, name) == null ? Errno.ENODATA : Errno.EEXIST);
          default -> throw new FsException(Errno.EINVAL);
        };
    fs.attributes().set(caller, inode, name, value, mode);
  }

  public void removeAttribute(Caller caller, long inode, byte[] name) {
    checkLayoutAccess(caller, inode, name);
    fs.attributes().remove(inode, name);
  }

  /**
   * For cffs.* the kernel demands write permission and no more. Everybody has that on a symlink or
   * on /tmp, so the further rules of user.* are added here.
   */
  private void checkLayoutAccess(Caller caller, long inode, byte[] name) {
    if (!new String(name, ISO_8859_1).startsWith("cffs.")) {
      return;
    }
    Stat stat = fs.stat(inode);
    int uid = Credentials.identify(caller).uid();
    boolean owns = uid == 0 || uid == stat.uid();
    boolean allowed =
        stat.type() == FileType.DIRECTORY
            ? owns || (stat.permissions() & STICKY) == 0
            : owns || stat.type() == FileType.REGULAR;
    if (!allowed) {
      throw new FsException(Errno.EPERM);
    }
  }
}
