package org.cffs.control.request;

import java.util.concurrent.atomic.AtomicLong;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.Layout;

/** Gives free space back to the device. Its progress counts cylinder groups. */
public record Trim() implements ControlRequest<Trim.Report> {
  /** It counts as interrupted only if a cylinder group was left out. */
  public record Report(long trimmedBytes, boolean interrupted) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context context) {
    context.requireAdministrator("trim");
    context.settle();
    Layout layout = context.fileSystem().layout();
    long total = layout.cylinderGroups().size();
    AtomicLong finished = new AtomicLong();
    try {
      long trimmedBytes =
          layout.trim(
              done -> {
                finished.set(done);
                return context.supervisor().proceed(done, total);
              });
      return new Report(trimmedBytes, finished.get() < total);
    } catch (FsException e) {
      throw e.errno() == Errno.EOPNOTSUPP
          ? new RequestException("the device cannot take space back", e)
          : e;
    }
  }
}
