package org.cffs.control.request;

import static java.util.Objects.requireNonNull;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout;
import org.cffs.api.Stat;

/**
 * Rewrites a file or a tree in walk order, leaving what the sender may not write. A dry run only
 * reports what would be moved.
 */
@SuppressWarnings("ArrayRecordComponent") // A path is bytes, and requests are never compared.
public record Defragment(byte[] path, boolean dryRun) implements ControlRequest<Defragment.Report> {
  public Defragment {
    requireNonNull(path);
  }

  public Defragment(byte[] path) {
    this(path, false);
  }

  /** What was skipped the sender may not write; a directory counts once, with all below it. */
  public record Report(long examined, long skipped, long movedBytes, boolean interrupted) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context context) {
    FileSystem fileSystem = context.fileSystem();
    Stat top = context.resolve(path);
    Run run = new Run(context, top.inode() == FileSystem.ROOT ? fileSystem.volume().files() : 0);
    if (!run.mayMove(top)) {
      throw new FsException(Errno.EACCES);
    }
    context.settle();
    Layout layout = fileSystem.layout();
    long movedBytes =
        dryRun
            ? layout.bytesToDefragment(top.inode(), run::mayMove, run::proceed)
            : layout.defragment(top.inode(), run::mayMove, run::proceed);
    return new Report(run.examined, run.skipped.size(), movedBytes, run.interrupted);
  }

  private static final class Run {
    private final Context context;
    private final long expected;
    private long examined;
    private final LongSet skipped = new LongOpenHashSet();
    private boolean interrupted;

    Run(Context context, long expected) {
      this.context = context;
      this.expected = expected;
    }

    boolean mayMove(Stat stat) {
      boolean may;
      try {
        may =
            context.mayWrite(stat) && (stat.type() != FileType.DIRECTORY || context.mayList(stat));
      } catch (FsException e) {
        if (e.errno() != Errno.ESTALE) {
          throw e;
        }
        return false;
      }
      if (!may) {
        skipped.add(stat.inode());
      }
      return may;
    }

    boolean proceed(long done) {
      examined = done;
      interrupted |= !context.supervisor().proceed(done, expected);
      return !interrupted;
    }
  }
}
