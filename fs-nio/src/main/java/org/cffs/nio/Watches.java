package org.cffs.nio;

import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;

import java.nio.file.ClosedWatchServiceException;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.cffs.api.Stat;

/**
 * The watch keys of one file system, by directory. Events are delivered by the call that causes
 * them.
 */
final class Watches {
  private final Map<InodeKey, List<CffsWatchKey>> keys = new ConcurrentHashMap<>();
  private final Set<CffsWatchService> services = ConcurrentHashMap.newKeySet();
  private final CffsFileSystem fileSystem;

  Watches(CffsFileSystem fileSystem) {
    this.fileSystem = fileSystem;
  }

  CffsWatchService newService() {
    CffsWatchService service = new CffsWatchService(fileSystem);
    services.add(service);
    return service;
  }

  /**
   * A service has one key for each directory, however often and by whatever path it is registered.
   */
  synchronized CffsWatchKey register(CffsWatchService service, CffsPath path, Stat directory) {
    if (!services.contains(service)) {
      throw new ClosedWatchServiceException();
    }
    InodeKey inode = fileSystem.keyOf(directory);
    List<CffsWatchKey> watching = keys.computeIfAbsent(inode, key -> new CopyOnWriteArrayList<>());
    for (CffsWatchKey key : watching) {
      if (key.service() == service) {
        return key;
      }
    }
    CffsWatchKey key = new CffsWatchKey(service, path, inode);
    watching.add(key);
    return key;
  }

  synchronized void cancel(CffsWatchKey key) {
    key.invalidate();
    keys.computeIfPresent(
        key.directory(),
        (inode, watching) -> watching.remove(key) && watching.isEmpty() ? null : watching);
  }

  synchronized void cancelAll(CffsWatchService service) {
    services.remove(service);
    keys.values().stream()
        .flatMap(List::stream)
        .filter(key -> key.service() == service)
        .toList()
        .forEach(this::cancel);
  }

  void report(WatchEvent.Kind<Path> kind, Stat directory, byte[] name) {
    for (CffsWatchKey key : watching(directory)) {
      key.add(kind, CffsPath.of(fileSystem, name));
    }
  }

  /** A path that ends in "." or ".." does not tell under which name its file is watched. */
  void reportAttributes(PathWalker.Location at) {
    if (!at.isDots()) {
      report(ENTRY_MODIFY, at.directory(), at.name());
    }
  }

  /** Cancels the keys of a directory that has been deleted, and wakes those who wait for them. */
  void forget(Stat deleted) {
    for (CffsWatchKey key : watching(deleted)) {
      cancel(key);
      key.signal();
    }
  }

  private List<CffsWatchKey> watching(Stat directory) {
    return keys.isEmpty() ? List.of() : keys.getOrDefault(fileSystem.keyOf(directory), List.of());
  }

  void closeAll() {
    services.forEach(CffsWatchService::close);
  }
}
