package org.cffs.admin.image;

import static java.util.Objects.requireNonNull;
import static org.cffs.admin.image.HostCalls.LIBC;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import org.cffs.Cffs;
import org.cffs.admin.session.RawPath;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.api.Volume;
import org.cffs.cli.Errors;
import org.cffs.cli.Progress;
import org.cffs.internal.format.Names;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.DeviceNumbers;
import org.cffs.internal.os.Os;
import org.cffs.internal.tree.TreeWalk;
import org.cffs.internal.tree.WalkedName;
import org.jspecify.annotations.Nullable;

/**
 * Copies a tree out of a file system. Every name is made anew, so nothing that exists is changed.
 * What cannot be copied is reported and the rest is done; a file is never left in part.
 */
public final class Extraction implements TreeWalk.Visitor {
  private static final int PRIVATE_FILE = 0600;

  private final FileSystem fileSystem;
  private final Destination destination;
  private final BiConsumer<WalkedName, String> problems;
  private final BooleanSupplier interrupted;
  private final ContentCopier content;
  private final MetadataRestorer metadata;
  private final Map<Long, WalkedName> firstNames = new HashMap<>();
  private final Deque<WalkedName> unfinishedDirectories = new ArrayDeque<>();
  private @Nullable Descriptor current;

  private Extraction(
      FileSystem fileSystem,
      Destination destination,
      Progress progress,
      BooleanSupplier interrupted,
      BiConsumer<WalkedName, String> problems) {
    this.fileSystem = fileSystem;
    this.destination = destination;
    this.problems = problems;
    this.interrupted = interrupted;
    this.content = new ContentCopier(fileSystem, progress, interrupted);
    this.metadata = new MetadataRestorer(fileSystem);
  }

  /**
   * Copies a file, or a directory's contents, into a directory of the host. If that was empty or
   * missing, it takes the owner, mode, times and attributes of the directory that is copied.
   *
   * @param interrupted ends the work early; the file being copied is then removed
   * @param problems is told the path on the host and the cause
   * @return the number of files whose owner could not be kept for want of being root
   */
  public static long run(
      FileSystem fileSystem,
      RawPath source,
      RawPath directory,
      BooleanSupplier interrupted,
      BiConsumer<String, String> problems)
      throws IOException {
    Stat stat = Cffs.resolve(fileSystem, source.bytes(), source.toString().endsWith("/"));
    boolean tree = stat.type() == FileType.DIRECTORY;
    try (Destination destination =
            Destination.open(
                directory, tree ? Destination.PRIVATE_DIRECTORY : Destination.ORDINARY_DIRECTORY);
        Progress progress = Progress.ofBytes("extracting", expectedBytes(fileSystem, stat))) {
      BiConsumer<WalkedName, String> report =
          (node, cause) -> {
            progress.erase();
            problems.accept(directory + "/" + node.printablePath(), cause);
          };
      Extraction extraction =
          new Extraction(fileSystem, destination, progress, interrupted, report);
      if (tree) {
        extraction.copyTree(WalkedName.top(stat));
      } else {
        List<byte[]> names = Names.split(source.bytes());
        extraction.copyAlone(WalkedName.top(stat).child(names.get(names.size() - 1), stat));
      }
      return extraction.metadata.unowned();
    }
  }

  @Override
  public boolean proceed() {
    return !interrupted.getAsBoolean();
  }

  @Override
  public boolean enter(WalkedName directory) {
    WalkedName parent = directory.parent();
    try {
      if (parent == null) {
        current = destination.reach(List.of());
      } else {
        byte[] name = Destination.checked(directory.name());
        try (Descriptor above = destination.reach(parent.names())) {
          Os.check(LIBC.mkdirat(above.number(), name, Destination.PRIVATE_DIRECTORY));
          current = Destination.handle(above, name);
        }
      }
    } catch (IOException e) {
      problems.accept(directory, Errors.describe(e));
      return false;
    }
    if (parent != null || destination.wasEmpty()) {
      MetadataRestorer.dropInheritedAcls(current);
      unfinishedDirectories.addFirst(directory);
    }
    return true;
  }

  @Override
  public void file(WalkedName file) {
    Stat stat = file.stat();
    Descriptor directory = requireNonNull(current);
    try {
      byte[] name = Destination.checked(file.name());
      WalkedName first = firstNames.get(stat.inode());
      if (first != null) {
        link(first, directory, name);
        return;
      }
      try (Descriptor made = make(stat, directory, name)) {
        if (stat.links() > 1) {
          firstNames.put(stat.inode(), file);
        }
        if (requireNonNull(file.parent()).parent() == null) {
          MetadataRestorer.dropInheritedAcls(made);
        }
        metadata.restore(made, stat, cause -> problems.accept(file, cause));
      }
    } catch (IOException | FsException e) {
      problems.accept(file, Errors.describe(e));
    }
  }

  @Override
  public void listed(WalkedName directory) {
    requireNonNull(current).close();
  }

  @Override
  public void failed(WalkedName node, FsException cause) {
    problems.accept(node, Errors.describe(cause));
  }

  /** Directories are finished last, deepest first, since their modes may shut this process out. */
  private void copyTree(WalkedName top) {
    TreeWalk.walk(fileSystem, top, this);
    for (WalkedName directory : unfinishedDirectories) {
      try (Descriptor made = destination.reach(directory.names())) {
        metadata.restore(made, directory.stat(), cause -> problems.accept(directory, cause));
      } catch (IOException | FsException e) {
        problems.accept(directory, Errors.describe(e));
      }
    }
  }

  private void copyAlone(WalkedName file) throws IOException {
    try (Descriptor top = destination.reach(List.of())) {
      current = top;
      file(file);
    }
  }

  private Descriptor make(Stat stat, Descriptor directory, byte[] name) throws IOException {
    if (stat.type() == FileType.REGULAR) {
      return makeRegular(stat, directory, name);
    }
    Os.check(
        stat.type() == FileType.SYMLINK
            ? LIBC.symlinkat(
                Os.cString(fileSystem.readLink(stat.inode())), directory.number(), name)
            : LIBC.mknodat(
                directory.number(),
                name,
                stat.type().bits() | PRIVATE_FILE,
                DeviceNumbers.encode(stat.device())));
    return Destination.handle(directory, name);
  }

  private Descriptor makeRegular(Stat stat, Descriptor directory, byte[] name) throws IOException {
    int flags = Os.O_WRONLY | Os.O_CREAT | Os.O_EXCL | Os.O_CLOEXEC;
    Descriptor made = new Descriptor(Os.LIBC.openat(directory.number(), name, flags, PRIVATE_FILE));
    try {
      content.copy(stat, made);
      return made;
    } catch (IOException | FsException e) {
      made.close();
      LIBC.unlinkat(directory.number(), name, 0);
      throw e;
    }
  }

  private void link(WalkedName first, Descriptor directory, byte[] name) throws IOException {
    try (Descriptor from = destination.reach(requireNonNull(first.parent()).names())) {
      Os.check(
          LIBC.linkat(
              from.number(), Destination.checked(first.name()), directory.number(), name, 0));
    }
  }

  /** Unknown, 0, for a directory other than the top. */
  private static long expectedBytes(FileSystem fileSystem, Stat source) {
    Volume volume = fileSystem.volume();
    if (source.inode() == FileSystem.ROOT) {
      return volume.capacityBytes() - volume.freeBytes();
    }
    return source.type() == FileType.DIRECTORY ? 0 : source.allocatedBytes();
  }
}
