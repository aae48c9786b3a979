package org.cffs.internal.calls;

import static java.util.Objects.requireNonNull;
import static org.cffs.internal.request.Refusal.refuseIf;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Consumer;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FileType;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.directory.Directories;
import org.cffs.internal.directory.Namespace;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Requester;
import org.jspecify.annotations.Nullable;

/**
 * The staging directory holds trees that are being imported or removed, so that each appears or
 * disappears in one rename. On the disk it is an ordinary directory in the root, and exists only
 * while it is needed. No other call shows or accepts its name, but what it holds can be used by
 * inode number as usual.
 */
public final class StagingCalls {
  private static final int PERMISSIONS = 0700;
  private static final List<InodeFlag> PROTECTIONS =
      List.of(InodeFlag.IMMUTABLE, InodeFlag.APPEND_ONLY);

  private final Inodes inodes;
  private final Directories directories;
  private final Namespace namespace;
  private final RequestRunner requests;
  private final InodeFactory factory;

  /** An entry of the staging directory. Its name is its inode's number and generation. */
  public record Slot(long directory, Stat stat) {
    public byte[] name() {
      return nameFor(stat.inode(), stat.generation());
    }
  }

  public StagingCalls(
      Inodes inodes,
      Directories directories,
      Namespace namespace,
      RequestRunner requests,
      InodeFactory factory) {
    this.inodes = inodes;
    this.directories = directories;
    this.namespace = namespace;
    this.requests = requests;
    this.factory = factory;
  }

  /** The staging directory's inode number, or 0 if there is none. */
  public long find() {
    return requests.read(
        () -> {
          DirectoryEntry entry = entry();
          return entry == null ? 0 : directoryOf(entry).number();
        });
  }

  /** Makes an empty file or directory, which inherits what it would in its future parent. */
  public Slot create(Caller caller, long futureParent, FileType type) {
    return requests.change(
        Requester.of(caller),
        () -> {
          Inode staging = findOrCreate();
          Inode inode = factory.make(caller, inodes.liveDirectory(futureParent), type, 0, 0);
          byte[] name = nameFor(inode.number(), inode.generation());
          return new Slot(staging.number(), Inodes.stat(namespace.add(staging, name, inode)));
        });
  }

  /** Takes a name out of its directory. Like deleting, this works on a full disk. */
  public Slot moveIn(long directory, byte[] name, Stat expected) {
    return requests.change(
        Requester.SYSTEM,
        () -> {
          Inode staging = findOrCreate();
          Inode from = inodes.liveDirectory(directory);
          Inode found = namespace.lookup(from, name);
          refuseIf(found == null || found.generation() != expected.generation(), Errno.ESTALE);
          Slot slot = new Slot(staging.number(), expected);
          namespace.rename(from, name, staging, slot.name(), Rename.NO_REPLACE);
          return slot;
        });
  }

  /** Removes the staging directory, unless it holds something. */
  public void removeIfEmpty() {
    requests.perform(
        Requester.SYSTEM,
        () -> {
          DirectoryEntry entry = entry();
          if (entry != null && directoryOf(entry).size() == 0) {
            changeRootUnseen(root -> namespace.remove(root, entry, true));
          }
        });
  }

  private Inode findOrCreate() {
    if (entry() == null) {
      changeRootUnseen(
          root ->
              namespace.add(
                  root,
                  directories.stagingName(),
                  factory.make(Caller.ROOT, root, FileType.DIRECTORY, PERMISSIONS, 0)));
    }
    return directoryOf(requireNonNull(entry()));
  }

  private @Nullable DirectoryEntry entry() {
    Inode root = inodes.get(FileSystem.ROOT);
    return root.directory().subdirectories() == 0
        ? null
        : directories.find(root, directories.stagingName());
  }

  private Inode directoryOf(DirectoryEntry entry) {
    Inode inode = inodes.of(entry);
    refuseIf(!inode.isDirectory(), Errno.ENOTDIR);
    return inode;
  }

  /** The staging directory is hidden, so it neither obeys the root's flags nor moves its times. */
  private void changeRootUnseen(Consumer<Inode> change) {
    Inode root = inodes.get(FileSystem.ROOT);
    Timestamp modified = root.time(Time.MODIFIED);
    Timestamp changed = root.time(Time.CHANGED);
    List<InodeFlag> protections = PROTECTIONS.stream().filter(root::has).toList();
    protections.forEach(flag -> root.set(flag, false));
    change.accept(root);
    protections.forEach(flag -> root.set(flag, true));
    root.setTime(Time.MODIFIED, modified);
    root.setTime(Time.CHANGED, changed);
  }

  private static byte[] nameFor(long inode, int generation) {
    return (inode + "." + Integer.toUnsignedString(generation)).getBytes(StandardCharsets.US_ASCII);
  }
}
