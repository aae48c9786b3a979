package org.cffs.admin;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.cffs.admin.session.Accounts;
import org.cffs.admin.session.Session;
import org.cffs.admin.session.VolumeArguments;
import org.cffs.admin.text.Durations;
import org.cffs.admin.text.Table;
import org.cffs.admin.text.Words;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Quota;
import org.cffs.cli.Sizes;
import org.cffs.cli.UsageException;
import org.cffs.control.request.ListQuotas;
import org.cffs.control.request.SetGrace;
import org.cffs.control.request.SetLimits;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "quota",
    header = "Report or set the quotas of users and groups.",
    description = {"A limit of 0 is no limit, and a limit that is not given stays as it is."},
    footer = {
      "  cffs quota /mnt/data",
      "  cffs quota --user 1000 --hard-space 4M /mnt/data",
      "  cffs quota --group staff --soft-files 9000 --grace 3d /mnt/data"
    })
final class QuotaCommand extends ReportingCommand {
  @Mixin private VolumeArguments volume;

  @Option(
      names = {"-u", "--user"},
      paramLabel = "USER",
      description = "A user's name or number.")
  private @Nullable String user;

  @Option(
      names = {"-g", "--group"},
      paramLabel = "GROUP",
      description = "A group's name or number.")
  private @Nullable String group;

  @Option(
      names = "--soft-space",
      paramLabel = "SIZE",
      converter = Sizes.Converter.class,
      description = "Space that may be exceeded for the grace period.")
  private @Nullable Long softBytes;

  @Option(
      names = "--hard-space",
      paramLabel = "SIZE",
      converter = Sizes.Converter.class,
      description = "Space that is never exceeded.")
  private @Nullable Long hardBytes;

  @Option(names = "--soft-files", paramLabel = "COUNT", description = "The soft limit on files.")
  private @Nullable Long softFiles;

  @Option(names = "--hard-files", paramLabel = "COUNT", description = "The hard limit on files.")
  private @Nullable Long hardFiles;

  @Option(
      names = "--grace",
      paramLabel = "TIME",
      converter = Durations.Converter.class,
      description = "How long anyone may exceed a soft limit, such as 7d.")
  private @Nullable Duration grace;

  private record Report(long graceSeconds, List<Row> quotas) {}

  private record Row(Kind kind, long id, @Nullable String name, Resource bytes, Resource files) {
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

  private record Resource(long used, long soft, long hard, long deadline) {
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

  @Override
  public Object target() {
    return volume.target();
  }

  @Override
  void run() throws IOException {
    ListQuotas owner = owner();
    Kind kind = owner.kind();
    boolean limits =
        Stream.of(softBytes, hardBytes, softFiles, hardFiles).anyMatch(Objects::nonNull);
    if (limits && kind == null) {
      throw new UsageException("say whose limit it is, with --user or --group");
    }
    boolean changes = limits || grace != null;
    try (Session session = volume.open(changes ? Session.Mode.WRITE : Session.Mode.READ)) {
      if (limits && kind != null) {
        session.ask(new SetLimits(kind, owner.id(), softBytes, hardBytes, softFiles, hardFiles));
      }
      if (grace != null) {
        session.ask(new SetGrace(grace.toSeconds()));
      }
      ListQuotas.Report found = session.ask(owner);
      report(
          new Report(found.graceSeconds(), found.quotas().stream().map(Row::of).toList()),
          this::print);
    }
  }

  private ListQuotas owner() {
    if (user != null && group != null) {
      throw new UsageException("give --user or --group, not both");
    }
    if (user != null) {
      return new ListQuotas(Kind.USER, Accounts.id(Kind.USER, user));
    }
    return group == null
        ? new ListQuotas(null, 0)
        : new ListQuotas(Kind.GROUP, Accounts.id(Kind.GROUP, group));
  }

  private void print(Report report) {
    Table table =
        new Table(
            "<KIND", ">ID", "<NAME", ">SPACE", ">SOFT", ">HARD", ">GRACE", ">FILES", ">SOFT",
            ">HARD", ">GRACE");
    for (Row row : report.quotas()) {
      Stream<Object> owner =
          Stream.of(Words.of(row.kind()), row.id(), Objects.requireNonNullElse(row.name(), "-"));
      Stream<String> figures =
          Stream.concat(row.bytes().cells(Sizes::format), row.files().cells(Long::toString));
      table.row(Stream.concat(owner, figures).toArray());
    }
    table.print(out());
    out().line("Grace period: " + Durations.format(report.graceSeconds()));
  }
}
