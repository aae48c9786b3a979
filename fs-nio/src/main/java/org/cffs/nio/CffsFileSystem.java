package org.cffs.nio;

import static org.cffs.nio.ErrnoException.failIf;

import java.io.IOException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.ReadOnlyFileSystemException;
import java.nio.file.WatchService;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.jspecify.annotations.Nullable;

/**
 * One open image. It holds the parts that do the work, and is the boundary at which their errnos
 * become exceptions. Its working directory is the root.
 */
final class CffsFileSystem extends FileSystem {
  private static final AtomicLong OPENED = new AtomicLong();

  /** Work that may throw {@link FsException} and {@link ErrnoException}. */
  @FunctionalInterface
  interface Query<T> {
    T get() throws IOException;
  }

  /** A {@link Query} with no result. */
  @FunctionalInterface
  interface Action {
    void run() throws IOException;
  }

  private final CffsFileSystemProvider provider;
  private final OpenImage image;
  private final ProcessUser user;
  private final boolean readOnly;
  private final PathWalker walker;
  private final NameChanges names;
  private final OpenInodes openInodes;
  private final Watches watches = new Watches(this);
  private final FileStore store = new CffsFileStore(this);

  /** Negative, so that it is not the number of a device of the host. */
  private final long device = OPENED.decrementAndGet();

  private final Thread exitHook = new Thread(this::syncAtExit, "cffs-exit");
  private volatile boolean open = true;

  CffsFileSystem(
      CffsFileSystemProvider provider, OpenImage image, ProcessUser user, boolean readOnly) {
    this.provider = provider;
    this.image = image;
    this.user = user;
    this.readOnly = readOnly;
    walker = new PathWalker(image.core(), user);
    names = new NameChanges(this, image.core(), user);
    openInodes = new OpenInodes(this, image.core());
    unlessExiting(() -> Runtime.getRuntime().addShutdownHook(exitHook));
  }

  OpenImage image() {
    return image;
  }

  org.cffs.api.FileSystem core() {
    return image.core();
  }

  ProcessUser user() {
    return user;
  }

  PathWalker walker() {
    return walker;
  }

  NameChanges names() {
    return names;
  }

  OpenInodes openInodes() {
    return openInodes;
  }

  Watches watches() {
    return watches;
  }

  InodeKey keyOf(Stat file) {
    return new InodeKey(device, file.inode(), file.generation());
  }

  <T> T call(CffsPath path, Query<T> query) throws IOException {
    return call(path, null, query);
  }

  /** The paths are those that an exception names. */
  void run(CffsPath path, @Nullable CffsPath other, Action action) throws IOException {
    call(
        path,
        other,
        () -> {
          action.run();
          return path;
        });
  }

  /** As {@link #call}, for a call that asks whether a file exists. */
  <T> T inspect(CffsPath path, Query<T> query) throws IOException {
    return call(
        path,
        () -> {
          try {
            return query.get();
          } catch (ErrnoException e) {
            throw Failures.orMissing(e);
          }
        });
  }

  private <T> T call(CffsPath path, @Nullable CffsPath other, Query<T> query) throws IOException {
    requireOpen();
    try {
      return query.get();
    } catch (FsException | ErrnoException e) {
      requireOpen();
      throw Failures.forPaths(e, path, other);
    } catch (IllegalStateException e) {
      requireOpen();
      throw e;
    }
  }

  /** Fails with EACCES unless the file grants the user all of the wanted {@code MAY_} bits. */
  void require(Stat file, int wanted) {
    failIf(!walker.may(file, wanted), Errno.EACCES);
  }

  /** Sets the attributes of a file that is retained. */
  void change(Stat file, Change change) {
    Runnable apply = () -> core().change(user.caller(), file.inode(), change);
    if (file.type() == FileType.DIRECTORY) {
      walker.changePaths(apply);
    } else {
      apply.run();
    }
  }

  void requireWritable() {
    if (readOnly) {
      throw new ReadOnlyFileSystemException();
    }
  }

  private void requireOpen() {
    if (!open) {
      throw new ClosedFileSystemException();
    }
  }

  @Override
  public CffsFileSystemProvider provider() {
    return provider;
  }

  @Override
  public synchronized void close() throws IOException {
    if (!open) {
      return;
    }
    open = false;
    // An interrupt must not cut short the wait for the last writes.
    boolean interrupted = Thread.interrupted();
    try (image) {
      watches.closeAll();
      openInodes.closeAll();
    } finally {
      provider.closed(this);
      unlessExiting(() -> Runtime.getRuntime().removeShutdownHook(exitHook));
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Saves what a program wrote without closing. Other shutdown hooks may still use the image. */
  private synchronized void syncAtExit() {
    if (open && !readOnly) {
      core().sync();
    }
  }

  private static void unlessExiting(Runnable changeHooks) {
    try {
      changeHooks.run();
    } catch (IllegalStateException exiting) {
      // This is a shutdown hook itself, and the set of hooks is fixed.
    }
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public boolean isReadOnly() {
    return readOnly;
  }

  @Override
  public String getSeparator() {
    return "/";
  }

  @Override
  public Iterable<Path> getRootDirectories() {
    return List.of(getPath("/"));
  }

  FileStore store() {
    return store;
  }

  @Override
  public Iterable<FileStore> getFileStores() {
    return List.of(store);
  }

  @Override
  public Set<String> supportedFileAttributeViews() {
    return NamedAttributes.VIEWS;
  }

  @Override
  public CffsPath getPath(String first, String... more) {
    String text = first;
    for (String part : more) {
      text = text.isEmpty() || part.isEmpty() ? text + part : text + "/" + part;
    }
    return CffsPath.parse(this, text);
  }

  /** On Linux the default file system's matchers look only at a path's text. */
  @Override
  public PathMatcher getPathMatcher(String syntaxAndPattern) {
    return FileSystems.getDefault().getPathMatcher(syntaxAndPattern);
  }

  @Override
  public UserPrincipalLookupService getUserPrincipalLookupService() {
    return FileSystems.getDefault().getUserPrincipalLookupService();
  }

  @Override
  public WatchService newWatchService() {
    requireOpen();
    return watches.newService();
  }

  @Override
  public String toString() {
    return image.path().toString();
  }
}
