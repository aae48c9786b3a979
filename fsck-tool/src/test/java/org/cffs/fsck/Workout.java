package org.cffs.fsck;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.api.TargetException;
import org.cffs.internal.format.Names;
import org.cffs.internal.format.Printable;
import org.cffs.testing.SparseImage;

/** Reads and changes whatever a file system holds. Any failure but an errno escapes. */
final class Workout {
  private static final int MAX_ENTRIES = 5000;
  private static final int CHANGED_PER_DIRECTORY = 12;

  private final FileSystem fs;
  private final Set<Long> seen = new HashSet<>();
  private final Deque<Long> directories = new ArrayDeque<>();
  private final ByteBuffer buffer = ByteBuffer.allocate(1 << 17);
  private int entries;
  private int changes;
  private String ioError = "";

  private Workout(FileSystem fs) {
    this.fs = fs;
  }

  /** Returns why the image was refused or the first EIO, or else "". */
  static String run(SparseImage disk, boolean changing) {
    Workout workout;
    try {
      workout = new Workout(PathView.open(disk, !changing).fs());
    } catch (TargetException | FsException refusal) {
      return String.valueOf(refusal.getMessage());
    }
    workout.walk(changing);
    return workout.ioError;
  }

  private void walk(boolean changing) {
    attempt(fs::volume);
    attempt(() -> fs.quotas().list());
    attempt(
        () ->
            fs.layout().cylinderGroups().stream()
                .limit(3)
                .map(group -> fs.layout().freeRanges(group.number()))
                .toList());
    directories.add(FileSystem.ROOT);
    while (!directories.isEmpty()) {
      visit(directories.remove(), changing);
    }
    if (changing) {
      attempt(() -> fs.layout().defragment(FileSystem.ROOT, stat -> true, done -> done < 25));
    }
    perform(fs::close);
  }

  private void visit(long directory, boolean changing) {
    attempt(() -> fs.lookup(directory, PathView.bytes("..")));
    int listed = 0;
    for (long position = 0; ; ) {
      long from = position;
      List<Entry> batch = attempt(() -> fs.list(directory, from, 200));
      if (batch == null || batch.isEmpty()) {
        break;
      }
      for (Entry entry : batch) {
        if (entry.next() <= position || ++entries > MAX_ENTRIES) {
          throw new AssertionError("a listing does not end");
        }
        if (!Names.isStorable(entry.name(), 0, entry.name().length)) {
          throw new AssertionError("a caller got the name " + Printable.escape(entry.name()));
        }
        position = entry.next();
        boolean chosen = listed++ < CHANGED_PER_DIRECTORY || listed % 50 == 0;
        if (chosen) {
          read(directory, entry);
        }
        if (chosen && changing) {
          change(directory, entry.name(), entry.stat());
        }
        if (entry.stat().type() == FileType.DIRECTORY && seen.add(entry.stat().inode())) {
          directories.add(entry.stat().inode());
        }
      }
    }
    if (changing) {
      attempt(() -> fs.write(Sample.USER, create(directory), 0, ByteBuffer.allocate(3000)));
    }
  }

  private long create(long directory) {
    return fs.create(Sample.USER, directory, PathView.bytes("new"), 0100644, 0, 0).inode();
  }

  private void read(long directory, Entry entry) {
    long inode = entry.stat().inode();
    attempt(() -> fs.lookup(directory, entry.name()));
    attempt(() -> fs.stat(inode));
    attempt(() -> fs.layout().where(inode));
    perform(() -> fs.attributes().list(inode).forEach(name -> fs.attributes().get(inode, name)));
    attempt(() -> fs.readLink(inode));
    attempt(() -> fs.read(inode, 0, buffer.clear()));
    attempt(() -> fs.read(inode, fs.seekData(inode, fs.seekHole(inode, 0)), buffer.clear()));
  }

  private void change(long directory, byte[] name, Stat stat) {
    long inode = stat.inode();
    byte[] other = PathView.bytes("other" + changes);
    attempt(
        () ->
            fs.write(Caller.ROOT, inode, 500, ByteBuffer.allocate(changes % 5 == 0 ? 70_000 : 9)));
    switch (changes++ % 7) {
      case 0 -> attempt(() -> fs.link(Caller.ROOT, inode, FileSystem.ROOT, other));
      case 1 -> attempt(() -> fs.change(Caller.ROOT, inode, new Change().uid(7).permissions(0600)));
      case 2 -> attempt(() -> fs.change(Caller.ROOT, inode, new Change().sizeBytes(100)));
      case 3 ->
          perform(
              () ->
                  fs.rename(Caller.ROOT, directory, name, FileSystem.ROOT, other, Rename.REPLACE));
      case 4 -> perform(() -> fs.allocate(Caller.ROOT, inode, Allocation.PUNCH, 4096, 1 << 20));
      case 5 -> perform(() -> fs.attributes().remove(inode, PathView.bytes("user.colour")));
      default -> perform(() -> fs.removeDirectory(directory, name));
    }
    if (changes % 3 == 0) {
      perform(() -> fs.unlink(directory, name));
    }
  }

  private void perform(Runnable call) {
    attempt(
        () -> {
          call.run();
          return null;
        });
  }

  private <T> T attempt(Supplier<T> call) {
    try {
      return call.get();
    } catch (FsException e) {
      for (Throwable cause = e; cause != null; cause = cause.getCause()) {
        if (!(cause instanceof FsException)) {
          throw new AssertionError("a bug was reported as " + e.errno(), e);
        }
      }
      if (e.errno() == Errno.EIO && ioError.isEmpty()) {
        ioError = String.valueOf(e.getMessage());
      }
      return null;
    }
  }
}
