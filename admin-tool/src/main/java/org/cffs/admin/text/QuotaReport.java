package org.cffs.admin.text;

import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Quota;
import org.cffs.cli.Accounts;
import org.cffs.cli.Durations;
import org.cffs.cli.Sizes;
import org.cffs.cli.Words;
import org.cffs.control.request.ListQuotas;
import org.jspecify.annotations.Nullable;

/** Quotas with their owners' names, as a table or as JSON. */
public record QuotaReport(long graceSeconds, List<Row> quotas) {
  /** One user or group. */
  public record Row(Kind kind, long id, @Nullable String name, Resource bytes, Resource files) {
    static Row of(Quota quota) {
      var limits = quota.limits();
      return new Row(
          quota.kind(),
          Integer.toUnsignedLong(quota.id()),
          Accounts.name(quota.kind(), quota.id()),
          new Resource(
              quota.usedBytes(), limits.softBytes(), limits.hardBytes(), quota.bytesDeadline()),
          new Resource(
              quota.usedFiles(), limits.softFiles(), limits.hardFiles(), quota.filesDeadline()));
    }
  }

  /** A limit or a deadline of 0 is none. */
  public record Resource(long used, long soft, long hard, long deadline) {
    Stream<String> cells(LongFunction<String> amount) {
      long secondsLeft = deadline - Instant.now().getEpochSecond();
      String left = secondsLeft > 0 ? Durations.format(secondsLeft) : "over";
      return Stream.of(
          amount.apply(used),
          soft == 0 ? "-" : amount.apply(soft),
          hard == 0 ? "-" : amount.apply(hard),
          deadline == 0 ? "-" : left);
    }
  }

  public static QuotaReport of(ListQuotas.Report found) {
    return new QuotaReport(found.graceSeconds(), found.quotas().stream().map(Row::of).toList());
  }

  public void print(Output out) {
    Table table =
        new Table(
            "<KIND", ">ID", "<NAME", ">SPACE", ">SOFT", ">HARD", ">GRACE", ">FILES", ">SOFT",
            ">HARD", ">GRACE");
    for (Row row : quotas) {
      Stream<Object> owner =
          Stream.of(Words.of(row.kind()), row.id(), Objects.requireNonNullElse(row.name(), "-"));
      Stream<String> figures =
          Stream.concat(row.bytes().cells(Sizes::format), row.files().cells(Long::toString));
      table.row(Stream.concat(owner, figures).toArray());
    }
    table.print(out);
    out.line("Grace period: " + Durations.format(graceSeconds));
  }
}
