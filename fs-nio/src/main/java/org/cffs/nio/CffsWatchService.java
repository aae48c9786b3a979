package org.cffs.nio;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.nio.file.StandardWatchEventKinds.OVERFLOW;

import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.NotDirectoryException;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.nio.PathWalker.Location;
import org.jspecify.annotations.Nullable;

/** A queue of the keys that have events. */
final class CffsWatchService implements WatchService {
  /** Its constants say how often to poll, so they mean nothing here, as on Linux. */
  private static final String SENSITIVITY = "com.sun.nio.file.SensitivityWatchEventModifier";

  private static final Set<WatchEvent.Kind<?>> KINDS =
      Set.of(ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY);

  private final CffsFileSystem fileSystem;

  /** An empty element marks the closing, and is put back for the next thread that waits. */
  private final BlockingQueue<Optional<WatchKey>> signalled = new LinkedBlockingQueue<>();

  private volatile boolean closed;

  CffsWatchService(CffsFileSystem fileSystem) {
    this.fileSystem = fileSystem;
  }

  WatchKey register(CffsPath path, WatchEvent.Kind<?>[] events, WatchEvent.Modifier[] modifiers)
      throws IOException {
    if (path.getFileSystem() != fileSystem) {
      throw new ProviderMismatchException(path + " belongs to another image");
    }
    Set<WatchEvent.Kind<?>> kinds = new HashSet<>(List.of(events));
    kinds.remove(OVERFLOW);
    if (!KINDS.containsAll(kinds)) {
      throw new UnsupportedOperationException("Event kind not supported");
    }
    if (kinds.isEmpty()) {
      throw new IllegalArgumentException("No events to register");
    }
    requireOpen();
    if (!Stream.of(modifiers).allMatch(one -> one.getClass().getName().equals(SENSITIVITY))) {
      throw new UnsupportedOperationException("Modifier not supported");
    }
    return fileSystem.call(path, () -> register(path, kinds));
  }

  private WatchKey register(CffsPath path, Set<WatchEvent.Kind<?>> kinds) throws IOException {
    try (Location at = fileSystem.walker().hold(path, true)) {
      Stat directory = at.existing();
      if (directory.type() != FileType.DIRECTORY) {
        throw new NotDirectoryException(path.toString());
      }
      fileSystem.require(directory, ProcessUser.MAY_READ);
      CffsWatchKey key = fileSystem.watches().register(this, path, directory);
      key.listenFor(kinds);
      // A deletion just before the key was registered could not cancel it.
      if (fileSystem.core().stat(directory.inode()).links() == 0) {
        fileSystem.watches().forget(directory);
      }
      return key;
    }
  }

  void enqueue(WatchKey key) {
    signalled.add(Optional.of(key));
  }

  @Override
  public @Nullable WatchKey poll() {
    requireOpen();
    Optional<WatchKey> next = signalled.poll();
    return next == null ? null : unlessClosed(next);
  }

  @Override
  public @Nullable WatchKey poll(long timeout, TimeUnit unit) throws InterruptedException {
    requireOpen();
    Optional<WatchKey> next = signalled.poll(timeout, unit);
    return next == null ? null : unlessClosed(next);
  }

  @Override
  public WatchKey take() throws InterruptedException {
    requireOpen();
    return unlessClosed(signalled.take());
  }

  private WatchKey unlessClosed(Optional<WatchKey> next) {
    if (next.isEmpty()) {
      signalled.add(next);
    }
    return next.orElseThrow(ClosedWatchServiceException::new);
  }

  private void requireOpen() {
    if (closed) {
      throw new ClosedWatchServiceException();
    }
  }

  @Override
  public void close() {
    closed = true;
    fileSystem.watches().cancelAll(this);
    signalled.add(Optional.empty());
  }
}
