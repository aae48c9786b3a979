package org.cffs.nio;

import static java.nio.file.StandardWatchEventKinds.OVERFLOW;

import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The events in one directory that one watch service has not collected yet. */
final class CffsWatchKey implements WatchKey {
  /** With more than this many, all are replaced by one OVERFLOW, as in the default file system. */
  private static final int MAX_EVENTS = 512;

  private record Event<T>(WatchEvent.Kind<T> kind, @Nullable T context, int count)
      implements WatchEvent<T> {
    Event<T> repeated() {
      return new Event<>(kind, context, count == Integer.MAX_VALUE ? count : count + 1);
    }
  }

  private final CffsWatchService service;
  private final CffsPath path;
  private final InodeKey directory;
  private final List<Event<?>> events = new ArrayList<>();
  private Set<WatchEvent.Kind<?>> kinds = Set.of();
  private boolean signalled;
  private volatile boolean valid = true;

  CffsWatchKey(CffsWatchService service, CffsPath path, InodeKey directory) {
    this.service = service;
    this.path = path;
    this.directory = directory;
  }

  CffsWatchService service() {
    return service;
  }

  InodeKey directory() {
    return directory;
  }

  synchronized void listenFor(Set<WatchEvent.Kind<?>> wanted) {
    kinds = wanted;
  }

  synchronized void add(WatchEvent.Kind<Path> kind, Path name) {
    if (!valid || !kinds.contains(kind)) {
      return;
    }
    int earlier = repeatedEvent(kind, name);
    if (earlier >= 0) {
      events.set(earlier, events.get(earlier).repeated());
    } else if (events.size() < MAX_EVENTS) {
      events.add(new Event<>(kind, name, 1));
    } else {
      events.clear();
      events.add(new Event<>(OVERFLOW, null, 1));
    }
    signal();
  }

  /** The index of an overflow, or of the name's latest event if that is of the same kind, or -1. */
  private int repeatedEvent(WatchEvent.Kind<Path> kind, Path name) {
    for (int index = events.size() - 1; index >= 0; index--) {
      Event<?> event = events.get(index);
      if (event.kind == OVERFLOW) {
        return index;
      }
      if (name.equals(event.context)) {
        return event.kind == kind ? index : -1;
      }
    }
    return -1;
  }

  synchronized void signal() {
    if (!signalled) {
      signalled = true;
      service.enqueue(this);
    }
  }

  void invalidate() {
    valid = false;
  }

  @Override
  public boolean isValid() {
    return valid;
  }

  @Override
  public synchronized List<WatchEvent<?>> pollEvents() {
    List<WatchEvent<?>> collected = new ArrayList<>(events);
    events.clear();
    return collected;
  }

  @Override
  public synchronized boolean reset() {
    if (valid && signalled) {
      signalled = false;
      if (!events.isEmpty()) {
        signal();
      }
    }
    return valid;
  }

  @Override
  public void cancel() {
    path.getFileSystem().watches().cancel(this);
  }

  @Override
  public Path watchable() {
    return path;
  }
}
