package org.cffs.nio;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.nio.PathWalker.Location;
import org.jspecify.annotations.Nullable;

/** One call of {@link Files#copy} or {@link Files#move}, within an image or between two. */
final class FileCopier {
  private static final int STEP_BYTES = 1 << 20;

  private final CffsPath source;
  private final CffsPath target;
  private final CffsFileSystem from;
  private final CffsFileSystem to;
  private final Set<CopyOption> options;

  FileCopier(Path source, Path target, CopyOption... options) {
    this.source = CffsPath.cast(source);
    this.target = CffsPath.cast(target);
    this.options = Set.copyOf(List.of(options));
    from = this.source.getFileSystem();
    to = this.target.getFileSystem();
  }

  void copy() throws IOException {
    allowOnly(REPLACE_EXISTING, NOFOLLOW_LINKS, COPY_ATTRIBUTES);
    copy(!options.contains(NOFOLLOW_LINKS), options.contains(COPY_ATTRIBUTES));
  }

  void move() throws IOException {
    allowOnly(REPLACE_EXISTING, NOFOLLOW_LINKS, ATOMIC_MOVE);
    if (options.contains(ATOMIC_MOVE)) {
      if (from != to) {
        throw new AtomicMoveNotSupportedException(
            source.toString(), target.toString(), Failures.CROSS_DEVICE);
      }
      from.names().rename(source, target, Rename.REPLACE);
      return;
    }
    Stat file = from.inspect(source, () -> from.walker().stat(source, false));
    if (JdkBehaviour.CHECKS_SOURCE_FIRST && file.type() == FileType.DIRECTORY) {
      from.run(source, null, () -> from.require(file, ProcessUser.MAY_WRITE));
    }
    if (from != to) {
      moveBetweenImages(file);
      return;
    }
    Stat existing = existingTarget();
    if (existing == null) {
      from.names().rename(source, target, replaces() ? Rename.REPLACE : Rename.NO_REPLACE);
    } else if (!PathWalker.isSameFile(file, existing)) {
      // A file replaces a file in one step, so that a crash cannot leave the name without either.
      if (!replaces() || file.type() == FileType.DIRECTORY || !isRemovableFile(existing)) {
        removeTarget();
      }
      from.names().rename(source, target, Rename.REPLACE);
    }
  }

  private boolean isRemovableFile(Stat existing) throws IOException {
    return existing.type() != FileType.DIRECTORY
        && to.call(
            target,
            () -> {
              try (Location at = to.walker().locate(target, false)) {
                to.names().requireRemovable(at);
                return true;
              }
            });
  }

  private void moveBetweenImages(Stat file) throws IOException {
    from.requireWritable();
    if (file.type() == FileType.DIRECTORY) {
      try (DirectoryStream<Path> entries = Files.newDirectoryStream(source)) {
        if (entries.iterator().hasNext()) {
          throw new DirectoryNotEmptyException(source.toString());
        }
      }
    }
    copy(false, true);
    // The two images commit independently, so the copy must be durable before the original goes.
    to.run(target, null, to.core()::sync);
    try {
      Files.delete(source);
    } catch (DirectoryNotEmptyException | AccessDeniedException sourceStays) {
      Files.delete(target);
      throw sourceStays;
    }
  }

  private void allowOnly(CopyOption... allowed) {
    for (CopyOption option : options) {
      if (!List.of(allowed).contains(option)) {
        throw new UnsupportedOperationException("Unsupported option: " + option);
      }
    }
  }

  private boolean replaces() {
    return options.contains(REPLACE_EXISTING);
  }

  /** A target that cannot be reached is left for the call that creates it to report. */
  private @Nullable Stat existingTarget() throws IOException {
    try {
      return target.stat(false);
    } catch (FileSystemException unreachable) {
      return null;
    }
  }

  private void removeTarget() throws IOException {
    if (!replaces()) {
      throw new FileAlreadyExistsException(target.toString());
    }
    Files.deleteIfExists(target);
  }

  private void copy(boolean followLinks, boolean withAttributes) throws IOException {
    Location held = from.inspect(source, () -> from.walker().hold(source, followLinks));
    try {
      Stat file = held.existing();
      if (JdkBehaviour.CHECKS_SOURCE_FIRST) {
        requireReadable(file);
      }
      Stat existing = existingTarget();
      if (from == to && PathWalker.isSameFile(file, existing)) {
        return;
      }
      // On no release is a target removed for a source that cannot be read.
      if (file.type() == FileType.REGULAR && (existing == null || replaces())) {
        requireReadable(file);
      }
      if (existing != null) {
        removeTarget();
      }
      to.run(target, null, () -> create(file, withAttributes));
    } finally {
      from.run(source, null, held::close);
    }
  }

  private void requireReadable(Stat file) throws IOException {
    from.run(source, null, () -> from.require(file, ProcessUser.MAY_READ));
  }

  private void create(Stat file, boolean withAttributes) throws IOException {
    try (Location at = to.walker().locate(target, false)) {
      Stat copy =
          file.type() == FileType.SYMLINK
              ? to.names().symlink(at, from.call(source, () -> from.core().readLink(file.inode())))
              : to.names().create(at, file.mode(), file.device());
      // A copy that another thread has deleted already needs no content.
      if (to.walker().retain(copy)) {
        try {
          from.run(source, target, () -> fill(file, copy, withAttributes));
        } catch (IOException | RuntimeException e) {
          discard(at, e);
          throw e;
        } finally {
          to.core().release(copy.inode(), 1);
        }
        if (file.type() == FileType.REGULAR && (withAttributes || file.sizeBytes() > 0)) {
          to.watches().report(ENTRY_MODIFY, at.directory(), at.name());
        }
      }
    }
  }

  private void discard(Location at, Exception cause) {
    try {
      to.names().delete(at, target);
    } catch (IOException | RuntimeException e) {
      cause.addSuppressed(e);
    }
  }

  private void fill(Stat file, Stat copy, boolean withAttributes) {
    if (file.type() == FileType.REGULAR) {
      copyContent(file, copy);
    }
    if (withAttributes) {
      copyAttributes(file, copy);
    }
  }

  /** Holes stay holes. */
  private void copyContent(Stat file, Stat copy) {
    FileSystem reader = from.core();
    Caller caller = to.user().caller();
    ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(file.sizeBytes(), STEP_BYTES));
    long written = 0;
    for (long at = nextData(file, 0); at < file.sizeBytes(); at = nextData(file, written)) {
      buffer.clear().limit((int) Math.min(buffer.capacity(), file.sizeBytes() - at));
      if (reader.read(file.inode(), at, buffer) == 0) {
        return;
      }
      for (buffer.flip(); buffer.hasRemaining(); written = at + buffer.position()) {
        to.core().write(caller, copy.inode(), at + buffer.position(), buffer);
      }
    }
    if (written < file.sizeBytes()) {
      to.core().change(caller, copy.inode(), new Change().sizeBytes(file.sizeBytes()));
    }
  }

  private long nextData(Stat file, long offsetBytes) {
    try {
      return from.core().seekData(file.inode(), offsetBytes);
    } catch (FsException e) {
      if (e.errno() != Errno.ENXIO) {
        throw e;
      }
      return Long.MAX_VALUE;
    }
  }

  /**
   * As in the default file system, owners and permissions are left out if the user may not set
   * them.
   */
  private void copyAttributes(Stat file, Stat copy) {
    ProcessUser user = to.user();
    Attributes original = from.core().attributes();
    for (byte[] name : original.list(file.inode())) {
      byte[] value = original.get(file.inode(), name);
      boolean mayBeSet = user.isRoot() || new String(name, UTF_8).matches("(?s)(user|system)\\..*");
      if (value != null && mayBeSet) {
        to.core().attributes().set(user.caller(), copy.inode(), name, value, Attributes.Mode.SET);
      }
    }
    Change change = new Change().accessed(file.accessed()).modified(file.modified());
    if (user.mayChangeOwner(copy, file.uid(), file.gid())) {
      change.uid(file.uid()).gid(file.gid()).permissions(file.permissions());
    }
    to.change(copy, change);
  }
}
