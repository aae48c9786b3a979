package org.cffs.reader.tree;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.cli.CommandException;
import org.cffs.cli.Progress;
import org.cffs.control.tree.BytePaths;
import org.cffs.control.tree.Metadata;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Names;
import org.cffs.internal.format.Printable;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.cffs.reader.tree.Content.Piece;
import org.jspecify.annotations.Nullable;

/** Describes a directory tree or a file on the host. It follows no symlink below the top. */
public final class DirectoryReader {
  /** Linux's limit for an attribute's value and for a file's list of them. */
  private static final int BUFFER_BYTES = 64 << 10;

  private static final int DIRENT_LENGTH = 16;
  private static final int DIRENT_NAME = 19;

  /** Public only so that it can be bound. */
  public interface Calls {
    long getdents64(int directory, @Out ByteBuffer into, long lengthBytes);

    long readlink(@In byte[] path, @Out ByteBuffer into, long lengthBytes);

    long llistxattr(@In byte[] path, @Out ByteBuffer into, long lengthBytes);

    long lgetxattr(@In byte[] path, @In byte[] name, @Out ByteBuffer into, long lengthBytes);
  }

  private record Identity(long container, long inode) {}

  private final Calls calls = Os.bind(Calls.class);
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(BUFFER_BYTES);
  private final Map<Identity, Node> linked = new HashMap<>();
  private final Exclusions exclusions;
  private final @Nullable FileStatus image;
  private final Progress progress;

  private DirectoryReader(@Nullable FileStatus image, Exclusions exclusions, Progress progress) {
    this.image = image;
    this.exclusions = exclusions;
    this.progress = progress;
  }

  /** Leaves out the image that is being filled, should it lie in the tree. */
  public static Node read(
      Path top, @Nullable FileStatus image, Exclusions exclusions, Progress progress)
      throws IOException {
    FileStatus status = FileStatus.of(top);
    DirectoryReader reader = new DirectoryReader(image, exclusions, progress);
    if (status.type() == FileType.REGULAR) {
      return reader.leaf(Os.cString(Files.isSymbolicLink(top) ? top.toRealPath() : top), status);
    }
    if (status.type() != FileType.DIRECTORY) {
      throw new IOException("it is neither a directory nor a regular file");
    }
    byte[] terminated = Os.cString(top);
    byte[] path = BytePaths.join(Arrays.copyOf(terminated, terminated.length - 1), new byte[0]);
    return reader.directory(path, new byte[0], reader.metadata(Os.cString(path), status));
  }

  /** Takes the file's path on the host, and from the top. Null if it is left out. */
  private @Nullable Node describe(byte[] path, byte[] fromTop) {
    progress.advance(1);
    if (exclusions.excludes(fromTop, false)) {
      return null;
    }
    try {
      byte[] terminated = Os.cString(path);
      FileStatus status = FileStatus.at(Os.AT_FDCWD, terminated, Os.AT_SYMLINK_NOFOLLOW);
      if (status.type() == FileType.DIRECTORY) {
        return exclusions.excludes(fromTop, true)
            ? null
            : directory(path, fromTop, metadata(terminated, status));
      }
      if (image != null && status.type() == FileType.REGULAR && status.isSameFile(image)) {
        return null;
      }
      Node node = leaf(terminated, status);
      return status.links() == 1
          ? node
          : linked.computeIfAbsent(new Identity(status.container(), status.inode()), key -> node);
    } catch (OsException e) {
      throw new CommandException(
          "cannot read " + Printable.escape(path) + ": " + e.getMessage(), e);
    }
  }

  private Node directory(byte[] path, byte[] fromTop, Metadata metadata) throws OsException {
    Node.Directory directory = new Node.Directory(metadata);
    for (byte[] name : list(Os.cString(path))) {
      Node node = describe(BytePaths.join(path, name), BytePaths.join(fromTop, name));
      if (node != null) {
        directory.entries().put(name, node);
      }
    }
    return directory;
  }

  private List<byte[]> list(byte[] path) throws OsException {
    List<byte[]> names = new ArrayList<>();
    try (Descriptor directory = open(path)) {
      while (true) {
        byte[] records = answer(calls.getdents64(directory.number(), buffer, BUFFER_BYTES));
        if (records.length == 0) {
          return names;
        }
        for (int at = 0, length; at < records.length; at += length) {
          length = (records[at + DIRENT_LENGTH] & 0xFF) | (records[at + DIRENT_LENGTH + 1] << 8);
          byte[] name = BytePaths.untilNul(records, at + DIRENT_NAME, length - DIRENT_NAME);
          if (!Names.isDot(name) && !Names.isDotDot(name)) {
            names.add(name);
          }
        }
      }
    }
  }

  private Node leaf(byte[] path, FileStatus status) throws OsException {
    Metadata metadata = metadata(path, status);
    FileType type = status.type();
    if (type == null) {
      throw new OsException(Errno.EOPNOTSUPP.number());
    }
    return switch (type) {
      case REGULAR -> new Node.Regular(metadata, content(path, status));
      case SYMLINK ->
          new Node.Symlink(metadata, answer(calls.readlink(path, buffer, BUFFER_BYTES)));
      default -> new Node.Special(metadata, type, status.device());
    };
  }

  private Content content(byte[] path, FileStatus status) throws OsException {
    long sizeBytes = status.sizeBytes();
    // Space allocated past the end can hide a hole, but only a large file is worth asking about.
    boolean dense = sizeBytes <= status.allocatedBytes() && sizeBytes <= BUFFER_BYTES;
    if (dense && sizeBytes > 0) {
      open(path).close(); // Finds a forbidden file while the target is still whole.
    }
    return new Content(
        sizeBytes,
        dense ? List.of(new Piece(0, sizeBytes, 0)) : pieces(path, sizeBytes),
        reader -> {
          try (Descriptor file = open(path)) {
            reader.read(file.number());
          }
        });
  }

  private static List<Piece> pieces(byte[] path, long sizeBytes) throws OsException {
    List<Piece> pieces = new ArrayList<>();
    try (Descriptor file = open(path)) {
      for (long end = 0; end < sizeBytes; ) {
        long start = Os.LIBC.lseek(file.number(), end, Os.SEEK_DATA);
        if (start >= sizeBytes || (start < 0 && Os.errno() == Errno.ENXIO.number())) {
          break;
        }
        long hole = Os.check(Os.LIBC.lseek(file.number(), Os.check(start), Os.SEEK_HOLE));
        end = hole > start ? Math.min(hole, sizeBytes) : sizeBytes;
        pieces.add(new Piece(start, end - start, start));
      }
    }
    return pieces;
  }

  private Metadata metadata(byte[] path, FileStatus status) throws OsException {
    return new Metadata(
        status.mode() & Inode.PERMISSION_BITS,
        status.uid(),
        status.gid(),
        status.accessed(),
        status.modified(),
        attributes(path));
  }

  private NavigableMap<byte[], byte[]> attributes(byte[] path) throws OsException {
    long result = calls.llistxattr(path, buffer, BUFFER_BYTES);
    if (result == 0 || (result < 0 && Os.errno() == Errno.EOPNOTSUPP.number())) {
      return Collections.emptyNavigableMap();
    }
    byte[] names = answer(result);
    NavigableMap<byte[], byte[]> attributes = Metadata.byName();
    for (int at = 0; at < names.length; ) {
      byte[] name = BytePaths.untilNul(names, at, names.length - at);
      attributes.put(name, answer(calls.lgetxattr(path, Os.cString(name), buffer, BUFFER_BYTES)));
      at += name.length + 1;
    }
    return attributes;
  }

  /** What a call that returns a length has put in the buffer. */
  private byte[] answer(long result) throws OsException {
    byte[] bytes = new byte[(int) Os.check(result)];
    buffer.get(0, bytes);
    return bytes;
  }

  /** Does not hang or stray if the file has been replaced by a FIFO or a symlink meanwhile. */
  private static Descriptor open(byte[] path) throws OsException {
    int flags = Os.O_RDONLY | Os.O_NOFOLLOW | Os.O_NONBLOCK | Os.O_CLOEXEC;
    return new Descriptor(Os.LIBC.openat(Os.AT_FDCWD, path, flags, 0));
  }
}
