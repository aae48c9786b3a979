package org.cffs.fuse.mount;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import org.cffs.fuse.transport.MountException;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Collects the pages that programs have changed through mappings, while the daemon still serves.
 * Only fsync makes the kernel send all of a FUSE file's pages and wait for them. So each mapped
 * file is synced, by a name in /proc where possible, since the mount may no longer have a path.
 */
final class MappedFiles {
  private static final Logger LOG = LoggerFactory.getLogger(MappedFiles.class);
  private static final int FILES_AT_ONCE = 256;

  /** By default the kernel writes a page back by itself within 35 seconds. */
  private static final Duration PATIENCE = Duration.ofSeconds(40);

  private static final Duration POLL_INTERVAL = Duration.ofMillis(200);

  private final long device;
  private final List<String> directories;
  private final Map<Path, Map<String, Path>> openFiles = new HashMap<>();

  /** The directories are those where the file system can still be reached. */
  MappedFiles(long device, List<String> directories) {
    this.device = device;
    this.directories = directories;
  }

  /**
   * Returns false, and logs the files, if some pages could not be had.
   *
   * @param hasName says whether an inode will outlive the mount
   */
  boolean collect(LongPredicate hasName) {
    List<Mapping> left = new ArrayList<>(Mapping.allOn(device));
    left.removeIf(mapping -> !hasName.test(mapping.inode()));
    sync(left, this::byMapFiles);
    sync(left, this::byDescriptor);
    sync(left, this::byPath);
    Set<Long> unreached = left.stream().map(Mapping::inode).collect(Collectors.toSet());
    List<Mapping> lost = awaitClean(unreached);
    for (Mapping mapping : lost) {
      LOG.error(
          "Lost what process {} stored in {} through a mapping",
          mapping.process().getFileName(),
          mapping.path());
    }
    return lost.isEmpty();
  }

  /** Syncs the files that have a name of this kind, and removes their mappings from the list. */
  private static void sync(List<Mapping> left, Function<Mapping, @Nullable String> naming) {
    // libfuse gives the kernel a separate inode for each of a file's paths.
    Map<String, List<Mapping>> byFile =
        left.stream().collect(Collectors.groupingBy(mapping -> mapping.inode() + mapping.path()));
    Map<String, List<Mapping>> byName = new HashMap<>();
    for (List<Mapping> mappings : byFile.values()) {
      mappings.stream()
          .map(naming)
          .filter(Objects::nonNull)
          .findFirst()
          .ifPresent(name -> byName.put(name, mappings));
    }
    List<String> names = List.copyOf(byName.keySet());
    Set<Mapping> done = new HashSet<>();
    for (int at = 0; at < names.size(); at += FILES_AT_ONCE) {
      List<String> batch = names.subList(at, Math.min(at + FILES_AT_ONCE, names.size()));
      boolean all = trySync(batch);
      for (String name : batch) {
        if (all || trySync(List.of(name))) {
          done.addAll(byName.getOrDefault(name, List.of()));
        }
      }
    }
    left.removeAll(done);
  }

  private static boolean trySync(List<String> names) {
    try {
      Programs.syncFiles(names);
      return true;
    } catch (MountException e) {
      LOG.debug("{}", e.getMessage());
      return false;
    }
  }

  /** Only root may follow these links. */
  private @Nullable String byMapFiles(Mapping mapping) {
    return Os.LIBC.geteuid() == 0 ? mapping.process() + "/map_files/" + mapping.range() : null;
  }

  private @Nullable String byDescriptor(Mapping mapping) {
    Path link =
        openFiles.computeIfAbsent(mapping.process(), Processes::openFiles).get(mapping.path());
    return link == null ? null : link.toString();
  }

  private @Nullable String byPath(Mapping mapping) {
    return directories.stream().anyMatch(directory -> mapping.path().startsWith(directory + "/"))
        ? mapping.path()
        : null;
  }

  /** Waits for the kernel's own write-back of these files. Returns the mappings that stay dirty. */
  private List<Mapping> awaitClean(Set<Long> inodes) {
    if (inodes.isEmpty()) {
      return List.of();
    }
    long start = System.nanoTime();
    while (true) {
      List<Mapping> dirty =
          Mapping.allOn(device).stream()
              .filter(mapping -> mapping.dirty() && inodes.contains(mapping.inode()))
              .toList();
      if (dirty.isEmpty() || System.nanoTime() - start > PATIENCE.toNanos()) {
        return dirty;
      }
      LockSupport.parkNanos(POLL_INTERVAL.toNanos());
    }
  }
}
