package org.cffs.control.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Range;
import org.cffs.api.Stat;
import org.cffs.control.tree.FileArchiver;
import org.cffs.control.tree.Warnings;
import org.cffs.internal.format.Printable;
import org.cffs.internal.tree.TreeWalk;
import org.cffs.internal.tree.WalkedName;

/**
 * Carries out an {@link ExportTree}. A directory's files, and then its subdirectories, are taken in
 * the order of their addresses. Each subtree stays together, as tar needs it to restore times.
 */
final class Exporter implements TreeWalk.Visitor {
  /** No more of a directory's files than this are held, and sorted, at once. */
  private static final int MAX_SORTED = 16_384;

  private record Located(WalkedName name, long address) {}

  private final Context context;
  private final FileSystem fs;
  private final ExportTree request;
  private final FileArchiver archive;
  private final Warnings problems = new Warnings();
  private final Warnings warnings = new Warnings();
  private final List<WalkedName> files = new ArrayList<>();

  /** The path of the directory being listed, with a slash at its end. */
  private String prefix = "";

  Exporter(Context context, ExportTree request) {
    this.context = context;
    this.fs = context.fileSystem();
    this.request = request;
    Supervisor supervisor = context.supervisor();
    archive =
        new FileArchiver(
            fs,
            supervisor.output(),
            context.access().administers(),
            bytes -> supervisor.proceed(bytes, 0));
  }

  ExportTree.Report export(Stat top) {
    try {
      if (top.type() == FileType.DIRECTORY) {
        TreeWalk.walk(fs, WalkedName.top(top), this);
      } else {
        add(text(request.name()), top);
      }
      archive.finish();
    } catch (IOException | UncheckedIOException e) {
      throw new RequestException(e.getMessage() + "; the archive was not finished", e);
    }
    if (archive.forgotLinks()) {
      warnings.add("too many files have several names; some of those may be stored as copies");
    }
    return new ExportTree.Report(problems.list(), warnings.list());
  }

  @Override
  public boolean enter(WalkedName directory) {
    StringBuilder path = new StringBuilder("./");
    directory.names().forEach(name -> path.append(text(name)).append('/'));
    prefix = path.toString();
    add(prefix, directory.stat());
    if (!context.mayList(directory.stat())) {
      throw new FsException(Errno.EACCES);
    }
    return true;
  }

  @Override
  public void file(WalkedName file) {
    files.add(file);
    if (files.size() == MAX_SORTED) {
      addFiles();
    }
  }

  @Override
  public void listed(WalkedName directory) {
    addFiles();
  }

  @Override
  public void arrange(List<WalkedName> names) {
    if (names.size() > 1) {
      List<Located> sorted = new ArrayList<>();
      names.forEach(name -> sorted.add(new Located(name, addressOf(name.stat()))));
      sorted.sort(Comparator.comparingLong(Located::address));
      names.clear();
      sorted.forEach(located -> names.add(located.name));
    }
  }

  @Override
  public void failed(WalkedName name, FsException cause) {
    String path = name.parent() == null ? "." : "./" + name.printablePath();
    if (cause.errno() == Errno.ESTALE && context.kernel() != null) {
      warnings.add(path + ": it was removed or moved before it could be read");
    } else {
      problems.add(path + ": " + cause.getMessage());
    }
  }

  private void addFiles() {
    arrange(files);
    try {
      for (WalkedName file : files) {
        try {
          add(prefix + text(file.name()), file.stat());
        } catch (FsException e) {
          failed(file, e);
        }
      }
    } finally {
      files.clear();
    }
  }

  /** Retaining the file keeps its number from passing to another while it is being read. */
  private void add(String path, Stat listed) {
    if (listed.type() == FileType.SOCKET) {
      warnings.add(printable(path) + ": leaving out this socket, which tar cannot hold");
    } else if (!request.leftOut().contains(listed.inode())) {
      fs.retain(listed);
      try {
        addRetained(path, fs.stat(listed.inode()));
      } catch (IOException e) {
        throw new UncheckedIOException(e.getMessage(), e);
      } finally {
        fs.release(listed.inode(), 1);
      }
    }
  }

  private void addRetained(String path, Stat before) throws IOException {
    boolean regular = before.type() == FileType.REGULAR;
    if (regular && !context.access().may(fs, before, Permissions.READ)) {
      throw new FsException(Errno.EACCES);
    }
    String fault = archive.add(path, before);
    Stat after = fs.stat(before.inode());
    boolean changed =
        after.sizeBytes() != before.sizeBytes() || !after.modified().equals(before.modified());
    if (fault != null || (regular && changed)) {
      problems.add(printable(path) + ": " + (fault != null ? fault : "it changed as it was read"));
    }
    if (!after.accessed().equals(before.accessed())) {
      context.forgetCached(before.inode(), false);
    }
  }

  /** What has no place on the disk, or cannot be located, comes first. */
  private long addressOf(Stat stat) {
    try {
      List<Range> ranges = fs.layout().where(stat.inode()).ranges();
      return ranges.isEmpty() ? 0 : ranges.get(0).offsetBytes();
    } catch (FsException reportedWhenItIsRead) {
      return 0;
    }
  }

  private static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  private static String printable(String path) {
    return Printable.escape(path.getBytes(ISO_8859_1));
  }
}
