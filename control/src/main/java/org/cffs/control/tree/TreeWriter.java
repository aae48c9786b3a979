package org.cffs.control.tree;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.internal.format.Names;
import org.cffs.internal.format.Printable;
import org.jspecify.annotations.Nullable;

/**
 * Makes the files that a {@link TreeEncoder}'s stream describes, below an empty directory that
 * nobody else is using. A directory gets its metadata last, so that nothing inherits its group or
 * its default ACL. Memory grows only with the depth, and by 8 bytes for a file with several names.
 */
public final class TreeWriter {
  private static final int MAX_LINKED_FILES = 1 << 24;
  private static final byte[] TOP = {'.'};

  /**
   * For whom a tree is written, and how exactly.
   *
   * @param groups those to which a caller other than root may give files
   * @param latest if given, modification times are clamped to it and the other times follow them
   * @param lenient whether an attribute that cannot be stored is only warned of, as tar does
   */
  public record Rules(
      Caller caller, Set<Integer> groups, @Nullable Timestamp latest, boolean lenient) {
    boolean isRoot() {
      return caller.uid() == 0;
    }
  }

  /** An entry could not be made. */
  public static final class Failure extends IOException {
    private static final long serialVersionUID = 1L;

    private Failure(String path, Exception cause) {
      super(describe(path, cause), cause);
    }

    private static String describe(String path, Exception cause) {
      String why = cause instanceof EOFException ? "the input ends too early" : cause.getMessage();
      boolean fromTheStream =
          cause instanceof InterruptedIOException || cause instanceof Pipe.SourceException;
      return fromTheStream ? String.valueOf(why) : "cannot add '" + path + "': " + why;
    }

    public boolean isOutOfSpace() {
      return getCause() instanceof FsException e && e.errno() == Errno.ENOSPC;
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Levels are never compared.
  private record Level(long inode, byte[] path) {}

  private final FileSystem fs;
  private final Rules rules;
  private final Caller caller;
  private final TreeDecoder in;
  private final MetadataWriter metadata;
  private final BooleanSupplier proceed;
  private final Deque<Level> levels = new ArrayDeque<>();
  private final LongList linkedInodes = new LongArrayList();

  /** The entry of the deepest level that is being made, or empty for that directory itself. */
  private byte[] name = {};

  /**
   * The work fails, with an {@link InterruptedIOException} as the cause, once it may not proceed.
   */
  public TreeWriter(
      FileSystem fs, InputStream stream, Rules rules, Warnings warnings, BooleanSupplier proceed) {
    this.fs = fs;
    this.rules = rules;
    this.caller = rules.caller();
    this.in = new TreeDecoder(stream);
    this.metadata = new MetadataWriter(fs, rules, warnings);
    this.proceed = proceed;
  }

  /** Fills an empty directory, and gives it the metadata of the stream's top. */
  public void fillDirectory(long inode) throws Failure {
    levels.push(new Level(inode, TOP));
    try {
      while (!levels.isEmpty()) {
        requireProceeding();
        step(levels.element());
      }
    } catch (FsException | IOException e) {
      throw new Failure(path(), e);
    }
  }

  /** Fills an empty regular file from the stream of a lone file. */
  public void fillFile(long inode) throws IOException {
    levels.push(new Level(inode, TOP));
    copy(inode);
    metadata.write(inode, in.metadata(), this::path);
  }

  private void step(Level directory) throws IOException {
    name = new byte[0];
    int step = in.step();
    name = in.text();
    switch (step) {
      case TreeEncoder.FILE -> file(directory.inode);
      case TreeEncoder.LINKED_FILE -> {
        if (linkedInodes.size() == MAX_LINKED_FILES) {
          throw new IOException("more than " + MAX_LINKED_FILES + " files have several names");
        }
        linkedInodes.add(file(directory.inode));
      }
      case TreeEncoder.LINK -> link(directory.inode);
      case TreeEncoder.SUBDIRECTORY -> create(directory.inode, FileType.DIRECTORY, 0);
      case TreeEncoder.ENTER -> enter(directory);
      case TreeEncoder.LEAVE -> {
        metadata.write(directory.inode, in.metadata(), this::path);
        levels.pop();
      }
      default -> throw TreeDecoder.malformed();
    }
  }

  private long file(long directory) throws IOException {
    FileType type = in.type();
    long inode =
        switch (type) {
          case REGULAR -> create(directory, type, 0);
          case SYMLINK -> fs.symlink(caller, directory, name, in.text()).inode();
          default -> create(directory, type, in.number());
        };
    if (type == FileType.REGULAR) {
      copy(inode);
    }
    metadata.write(inode, in.metadata(), this::path);
    return inode;
  }

  private long create(long directory, FileType type, long device) throws IOException {
    if (!rules.isRoot() && (type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE)) {
      throw new IOException("only root can make a device node; leave it out with --exclude");
    }
    return fs.create(caller, directory, name, type.bits(), 0, device).inode();
  }

  private void copy(long inode) throws IOException {
    long sparseSizeBytes = in.number();
    if (sparseSizeBytes != 0) {
      fs.change(caller, inode, new Change().sizeBytes(sparseSizeBytes));
    }
    for (TreeDecoder.Run run; (run = in.run()) != null; ) {
      requireProceeding();
      while (run.bytes().hasRemaining()) {
        fs.write(caller, inode, run.offsetBytes() + run.bytes().position(), run.bytes());
      }
    }
  }

  private void link(long directory) throws IOException {
    long inode = linkedInodes.getLong(in.index(linkedInodes.size()));
    Stat stat = fs.link(caller, inode, directory, name);
    if (rules.latest() != null) {
      fs.change(caller, inode, new Change().changed(stat.modified()));
    }
  }

  private void enter(Level parent) throws IOException {
    byte[] path = BytePaths.join(parent.path, name);
    Stat child = Names.isStorable(name, 0, name.length) ? fs.lookup(parent.inode, name) : null;
    if (child == null || child.type() != FileType.DIRECTORY) {
      throw TreeDecoder.malformed();
    }
    if (path.length > BytePaths.MAX_BYTES + "./".length()) {
      throw new FsException(Errno.ENAMETOOLONG);
    }
    levels.push(new Level(child.inode(), path));
  }

  private void requireProceeding() throws InterruptedIOException {
    if (!proceed.getAsBoolean()) {
      throw new InterruptedIOException("interrupted");
    }
  }

  private String path() {
    byte[] directory = levels.element().path;
    return Printable.escape(name.length == 0 ? directory : BytePaths.join(directory, name));
  }
}
