package org.cffs.control.request;

import static java.util.Objects.requireNonNullElse;

import org.cffs.api.Quotas;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Limits;
import org.cffs.api.Quotas.Quota;
import org.jspecify.annotations.Nullable;

/** Changes the limits that are not null, durably, and replies with the new quota. */
public record SetLimits(
    Kind kind,
    int id,
    @Nullable Long softBytes,
    @Nullable Long hardBytes,
    @Nullable Long softFiles,
    @Nullable Long hardFiles)
    implements ControlRequest<Quota> {

  @Override
  public Class<Quota> replyType() {
    return Quota.class;
  }

  @Override
  public Quota run(Context context) {
    context.requireAdministrator("set quotas");
    Quotas quotas = context.fileSystem().quotas();
    Limits old = quotas.get(kind, id).limits();
    Limits limits =
        new Limits(
            requireNonNullElse(softBytes, old.softBytes()),
            requireNonNullElse(hardBytes, old.hardBytes()),
            requireNonNullElse(softFiles, old.softFiles()),
            requireNonNullElse(hardFiles, old.hardFiles()));
    check("space", limits.softBytes(), limits.hardBytes());
    check("files", limits.softFiles(), limits.hardFiles());
    quotas.setLimits(kind, id, limits);
    context.fileSystem().sync();
    return quotas.get(kind, id);
  }

  private static void check(String resource, long soft, long hard) {
    if (soft < 0 || hard < 0) {
      throw new RequestException("a limit on " + resource + " cannot be negative");
    }
    if (hard != 0 && soft > hard) {
      throw new RequestException(
          "the soft limit on " + resource + " would be above the hard one; set both");
    }
  }
}
