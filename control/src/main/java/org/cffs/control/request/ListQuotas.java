package org.cffs.control.request;

import java.util.Comparator;
import java.util.List;
import org.cffs.api.Quotas;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Quota;
import org.jspecify.annotations.Nullable;

/**
 * One owner's quota, or if the kind is null all that the sender may see: its own and its groups'.
 */
public record ListQuotas(@Nullable Kind kind, int id) implements ControlRequest<ListQuotas.Report> {
  /** Users come first, and each kind is in the order of its numbers. */
  public record Report(long graceSeconds, List<Quota> quotas) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context context) {
    Quotas quotas = context.fileSystem().quotas();
    Permissions access = context.access();
    if (kind != null) {
      if (!isOwn(access, kind, id)) {
        context.requireAdministrator("see the quotas of others");
      }
      return new Report(quotas.graceSeconds(), List.of(quotas.get(kind, id)));
    }
    return new Report(
        quotas.graceSeconds(),
        quotas.list().stream()
            .filter(quota -> access.administers() || isOwn(access, quota.kind(), quota.id()))
            .sorted(
                Comparator.comparing(Quota::kind)
                    .thenComparing(Quota::id, Integer::compareUnsigned))
            .toList());
  }

  private static boolean isOwn(Permissions access, Kind kind, int id) {
    return kind == Kind.USER ? id == access.uid() : access.groups().contains(id);
  }
}
