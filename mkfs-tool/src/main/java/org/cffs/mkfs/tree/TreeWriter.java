package org.cffs.mkfs.tree;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Timestamp;
import org.cffs.cli.Progress;
import org.cffs.internal.format.Printable;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Copies a tree into an empty file system in the order of a walk: all of a directory's entries by
 * name, and then each subdirectory. That puts each directory's files side by side. A directory gets
 * its metadata last, so that nothing inherits its group or its default ACL.
 */
public final class TreeWriter {
  private static final int NEARLY_FULL_BYTES = 1 << 20;

  /** For the progress bar, making a file counts as much as copying this many bytes. */
  private static final int FILE_COST_BYTES = 512;

  /** An entry could not be copied. */
  public static final class Failure extends IOException {
    private static final long serialVersionUID = 1L;

    private Failure(byte[] path, Exception cause) {
      super("cannot add '" + Printable.escape(path) + "': " + cause.getMessage(), cause);
    }

    public boolean isOutOfSpace() {
      return getCause() instanceof FsException e && e.errno() == Errno.ENOSPC;
    }
  }

  private final FileSystem fs;
  private final Census census;
  private final @Nullable Timestamp latest;
  private final Progress progress;
  private final ContentStream data;
  private final IdentityHashMap<Node, Long> linkedInodes = new IdentityHashMap<>();
  private final Set<String> skippedAttributes = new HashSet<>();

  private TreeWriter(
      FileSystem fs,
      Census census,
      ContentStream data,
      @Nullable Timestamp latest,
      Progress progress) {
    this.data = data;
    this.fs = fs;
    this.census = census;
    this.latest = latest;
    this.progress = progress;
  }

  /** How far the progress bar will advance. */
  public static long workBytes(Census census) {
    return census.dataBytes() + census.files() * FILE_COST_BYTES;
  }

  /**
   * Writes the tree that was counted.
   *
   * @param latest if given, modification times are clamped to it and the other times follow them
   */
  public static void write(
      FileSystem fs, Census census, @Nullable Timestamp latest, Progress progress) throws Failure {
    try (ContentStream data = new ContentStream(census.contents())) {
      new TreeWriter(fs, census, data, latest, progress)
          .fill(FileSystem.ROOT, census.top(), new byte[] {'.'});
    }
  }

  private void fill(long inode, Node.Directory directory, byte[] path) throws Failure {
    long[] inodes = new long[directory.entries().size()];
    int index = 0;
    for (Map.Entry<byte[], Node> entry : directory.entries().entrySet()) {
      try {
        inodes[index++] = add(inode, entry.getKey(), entry.getValue());
      } catch (FsException | IOException e) {
        throw new Failure(BytePaths.join(path, entry.getKey()), e);
      }
    }
    index = 0;
    for (Map.Entry<byte[], Node> entry : directory.entries().entrySet()) {
      if (entry.getValue() instanceof Node.Directory child) {
        fill(inodes[index], child, BytePaths.join(path, entry.getKey()));
      }
      index++;
    }
    try {
      describe(inode, directory.metadata());
    } catch (FsException | IOException e) {
      throw new Failure(path, e);
    }
  }

  private long add(long directory, byte[] name, Node node) throws IOException {
    boolean linked = census.hasSeveralNames(node);
    Long known = linked ? linkedInodes.get(node) : null;
    if (known != null) {
      fs.link(Caller.ROOT, known, directory, name);
      fs.change(Caller.ROOT, known, times(node.metadata()));
      return known;
    }
    long inode = create(directory, name, node);
    if (node instanceof Node.Regular file) {
      copy(inode, file.content());
    }
    if (!(node instanceof Node.Directory)) {
      describe(inode, node.metadata());
    }
    if (linked) {
      linkedInodes.put(node, inode);
    }
    progress.advance(FILE_COST_BYTES);
    return inode;
  }

  private long create(long directory, byte[] name, Node node) {
    if (node instanceof Node.Symlink symlink) {
      return fs.symlink(Caller.ROOT, directory, name, symlink.target()).inode();
    }
    if (node instanceof Node.Special special) {
      return fs.create(Caller.ROOT, directory, name, special.type().bits(), 0, special.device())
          .inode();
    }
    FileType type = node instanceof Node.Directory ? FileType.DIRECTORY : FileType.REGULAR;
    return fs.create(Caller.ROOT, directory, name, type.bits(), 0, 0).inode();
  }

  private void copy(long inode, Content content) throws IOException {
    if (content.dataBytes() < content.sizeBytes()) {
      fs.change(Caller.ROOT, inode, new Change().sizeBytes(content.sizeBytes()));
    }
    for (Content.Piece piece : content.pieces()) {
      for (long done = 0; done < piece.lengthBytes(); ) {
        ByteBuffer bytes = data.next(piece.lengthBytes() - done);
        progress.advance(bytes.remaining());
        while (bytes.hasRemaining()) {
          done += fs.write(Caller.ROOT, inode, piece.offsetBytes() + done, bytes);
        }
      }
    }
  }

  /** A new owner drops capabilities and an attribute moves the change time, hence the order. */
  private void describe(long inode, Metadata metadata) throws IOException {
    fs.change(
        Caller.ROOT,
        inode,
        times(metadata)
            .uid(metadata.uid())
            .gid(metadata.gid())
            .permissions(metadata.permissions()));
    if (!metadata.attributes().isEmpty()) {
      for (Map.Entry<byte[], byte[]> attribute : metadata.attributes().entrySet()) {
        setAttribute(inode, attribute.getKey(), attribute.getValue());
      }
      fs.change(Caller.ROOT, inode, times(metadata));
    }
  }

  private void setAttribute(long inode, byte[] name, byte[] value) throws IOException {
    try {
      if (!new String(name, StandardCharsets.ISO_8859_1).startsWith("cffs.")) {
        fs.attributes().set(Caller.ROOT, inode, name, value, Attributes.Mode.SET);
        return;
      }
    } catch (FsException e) {
      if (e.errno() != Errno.EOPNOTSUPP) {
        throw refusal(name, e);
      }
    }
    if (skippedAttributes.add(Printable.escape(name))) {
      progress.erase();
      LoggerFactory.getLogger(TreeWriter.class)
          .warn("leaving out the attribute {}, which C-FFS does not store", Printable.escape(name));
    }
  }

  private IOException refusal(byte[] attribute, FsException cause) {
    boolean full = cause.errno() == Errno.ENOSPC;
    if (full && fs.volume().freeBytes() < NEARLY_FULL_BYTES) {
      throw cause;
    }
    String why =
        full || cause.errno() == Errno.E2BIG
            ? "a file's attributes must fit in one block; try a larger -b"
            : cause.getMessage();
    return new IOException("attribute " + Printable.escape(attribute) + ": " + why, cause);
  }

  private Change times(Metadata metadata) {
    if (latest == null) {
      return new Change().accessed(metadata.accessed()).modified(metadata.modified());
    }
    Timestamp time = metadata.modified().compareTo(latest) < 0 ? metadata.modified() : latest;
    return new Change().accessed(time).modified(time).changed(time).born(time);
  }
}
