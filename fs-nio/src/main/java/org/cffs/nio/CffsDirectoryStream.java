package org.cffs.nio;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;
import static org.cffs.nio.ErrnoException.failIf;

import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.ClosedDirectoryStreamException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.LinkOption;
import java.nio.file.NotDirectoryException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.SecureDirectoryStream;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.nio.PathWalker.Location;
import org.jspecify.annotations.Nullable;

/**
 * An open directory, which stays the same one if it is moved. It is retained only during a call, so
 * a stream that is never closed costs nothing. Once the directory is deleted, it lists as empty.
 */
final class CffsDirectoryStream implements SecureDirectoryStream<Path> {
  private static final int BATCH = 256;

  private final CffsFileSystem fileSystem;
  private final CffsPath path;
  private final Stat directory;
  private final Filter<? super Path> filter;
  private final AtomicBoolean iterated = new AtomicBoolean();
  private volatile boolean closed;

  private CffsDirectoryStream(CffsPath path, Stat directory, Filter<? super Path> filter) {
    this.path = path;
    this.directory = directory;
    this.filter = filter;
    fileSystem = path.getFileSystem();
  }

  static CffsDirectoryStream open(CffsPath path, Filter<? super Path> filter) throws IOException {
    requireNonNull(filter);
    return new CffsDirectoryStream(path, readableDirectory(path, true), filter);
  }

  private static Stat readableDirectory(CffsPath path, boolean followLinks) throws IOException {
    CffsFileSystem fileSystem = path.getFileSystem();
    return fileSystem.call(
        path,
        () -> {
          try {
            Stat file = fileSystem.walker().stat(path, followLinks);
            failIf(file.type() == FileType.SYMLINK, Errno.ELOOP);
            fileSystem.require(file, ProcessUser.MAY_READ);
            failIf(file.type() != FileType.DIRECTORY, Errno.ENOTDIR);
            return file;
          } catch (ErrnoException e) {
            if (ErrnoException.errnoOf(e) == Errno.ENOTDIR) {
              throw new NotDirectoryException(path.toString());
            }
            throw e;
          }
        });
  }

  @Override
  public Iterator<Path> iterator() {
    if (!isOpen()) {
      throw new IllegalStateException("Directory stream is closed");
    }
    if (iterated.getAndSet(true)) {
      throw new IllegalStateException("Iterator already obtained");
    }
    return new Entries();
  }

  @Override
  public SecureDirectoryStream<Path> newDirectoryStream(Path child, LinkOption... options)
      throws IOException {
    Stat found = readableDirectory(inside(child), OpenFlags.followsLinks(options));
    return new CffsDirectoryStream(path.resolve(child), found, entry -> true);
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path file, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return CffsFileChannel.open(inside(file), OpenFlags.of(options, attributes), true);
  }

  @Override
  public void deleteFile(Path file) throws IOException {
    delete(inside(file), false);
  }

  @Override
  public void deleteDirectory(Path child) throws IOException {
    delete(inside(child), true);
  }

  private void delete(CffsPath file, boolean asDirectory) throws IOException {
    fileSystem.run(
        file,
        null,
        () -> {
          try (Location at = fileSystem.walker().locate(file, false)) {
            if (asDirectory) {
              fileSystem.names().removeDirectory(at, file);
            } else {
              fileSystem.names().unlink(at);
            }
          }
        });
  }

  @Override
  public void move(Path source, SecureDirectoryStream<Path> targetDirectory, Path target)
      throws IOException {
    if (!(requireNonNull(targetDirectory) instanceof CffsDirectoryStream other)) {
      throw new ProviderMismatchException();
    }
    new FileCopier(inside(source), other.inside(target), ATOMIC_MOVE).move();
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(Class<V> type) {
    return getFileAttributeView(fileSystem.getPath(""), type);
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(
      Path file, Class<V> type, LinkOption... options) {
    return fileSystem.provider().getFileAttributeView(inside(file), type, options);
  }

  private CffsPath inside(Path relative) {
    if (CffsPath.cast(relative).getFileSystem() != fileSystem) {
      throw new ProviderMismatchException(relative + " belongs to another image");
    }
    return CffsPath.cast(relative).startingAt(this::openDirectory);
  }

  private Stat openDirectory() {
    if (closed) {
      throw new ClosedDirectoryStreamException();
    }
    return directory;
  }

  private boolean isOpen() {
    return !closed && fileSystem.isOpen();
  }

  @Override
  public void close() {
    closed = true;
  }

  private List<Entry> listFrom(long position) {
    if (!fileSystem.walker().retain(directory)) {
      return List.of();
    }
    try {
      return fileSystem.core().list(directory.inode(), position, BATCH);
    } finally {
      fileSystem.core().release(directory.inode(), 1);
    }
  }

  private final class Entries implements Iterator<Path> {
    private final Deque<Entry> batch = new ArrayDeque<>();
    private long position;
    private boolean ended;
    private @Nullable Path accepted;

    @Override
    public synchronized boolean hasNext() {
      try {
        while (accepted == null && !ended && isOpen()) {
          advance();
        }
      } catch (IOException e) {
        throw new DirectoryIteratorException(e);
      }
      return accepted != null;
    }

    private void advance() throws IOException {
      Entry entry = batch.poll();
      if (entry == null) {
        ended = !batch.addAll(fileSystem.call(path, () -> listFrom(position)));
        return;
      }
      position = entry.next();
      Path child = path.resolve(CffsPath.of(fileSystem, entry.name()));
      accepted = filter.accept(child) ? child : null;
    }

    @Override
    public synchronized Path next() {
      Path next = hasNext() ? accepted : null;
      if (next == null) {
        throw new NoSuchElementException();
      }
      accepted = null;
      return next;
    }
  }
}
