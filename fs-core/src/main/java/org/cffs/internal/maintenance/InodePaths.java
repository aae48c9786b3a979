package org.cffs.internal.maintenance;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.cffs.api.DiskException;
import org.cffs.api.FileSystem;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.LocatorEntry;
import org.cffs.internal.format.Printable;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.Inodes;
import org.jspecify.annotations.Nullable;

/** Finds the paths of inodes, as far as damage allows, escaped for printing. */
public final class InodePaths {
  /** Parents that damage has joined in a loop are followed no further than this. */
  private static final int MAX_DEPTH = 4096;

  private record Name(long inode, long directory, long position, String text) {}

  private final InodeScan scan;
  private final Inodes inodes;

  public InodePaths(InodeScan scan, Inodes inodes) {
    this.scan = scan;
    this.inodes = inodes;
  }

  /** The inode to blame when this one cannot be read: the directory that embeds it, if one does. */
  long holderOf(long number) {
    try {
      return scan.examine(
          () -> {
            LocatorEntry entry = inodes.locate(number);
            return entry == null || entry.container() == Tables.EXTERNAL || isReadable(number)
                ? number
                : entry.container();
          });
    } catch (DiskException e) {
      return number;
    }
  }

  private boolean isReadable(long number) {
    try {
      return inodes.find(number) != null;
    } catch (DamageException e) {
      return false;
    }
  }

  /** Every path of each. An inode does not say where several names are, so those take a search. */
  Map<Long, List<String>> of(Set<Long> numbers) {
    Map<Long, List<String>> paths = new HashMap<>();
    Set<Long> sought = new HashSet<>();
    for (long number : numbers) {
      if (number == FileSystem.ROOT || onlyName(number) != null) {
        paths.put(number, List.of(pathOf(number)));
      } else {
        sought.add(number);
      }
    }
    if (!sought.isEmpty()) {
      search(
          sought,
          name ->
              paths
                  .computeIfAbsent(name.inode, number -> new ArrayList<>())
                  .add(pathOf(name.directory).replaceFirst("(?<!/)$", "/") + name.text));
    }
    sought.forEach(number -> paths.putIfAbsent(number, List.of(pathOf(number))));
    return paths;
  }

  private String pathOf(long number) {
    Deque<String> parts = new ArrayDeque<>();
    long at = number;
    while (at != FileSystem.ROOT) {
      Name name = parts.size() < MAX_DEPTH ? onlyName(at) : null;
      if (name == null) {
        parts.addFirst("<inode " + at + ">");
        return String.join("/", parts);
      }
      parts.addFirst(name.text);
      at = name.directory;
    }
    return "/" + String.join("/", parts);
  }

  private @Nullable Name onlyName(long number) {
    try {
      return scan.examine(
              () -> {
                Inode inode = inodes.find(number);
                DirectoryEntry entry =
                    inode == null || inode.names() != 1
                        ? null
                        : inodes.entryAt(inode.parent(), inode.nameOffsets());
                return Optional.ofNullable(entry).map(InodePaths::nameOf);
              })
          .orElse(null);
    } catch (DiskException e) {
      return null;
    }
  }

  private static Name nameOf(DirectoryEntry entry) {
    return new Name(
        entry.inode().number(),
        entry.directory(),
        entry.position(),
        Printable.escape(entry.name()));
  }

  private void search(Set<Long> sought, Consumer<Name> found) {
    scan.run(
        new InodeScan.Visitor() {
          @Override
          public boolean visit(long directory) {
            for (List<Name> names = namesFrom(directory, 0);
                !names.isEmpty();
                names = namesFrom(directory, names.get(0).position)) {
              names.stream().filter(name -> sought.contains(name.inode)).forEach(found);
            }
            return true;
          }

          @Override
          public void unreadable(DiskException cause) {
            // The names there stay unknown.
          }
        });
  }

  private List<Name> namesFrom(long directory, long position) {
    try {
      return scan.examine(
          () -> scan.entriesFrom(directory, position).stream().map(InodePaths::nameOf).toList());
    } catch (DiskException e) {
      return List.of();
    }
  }
}
