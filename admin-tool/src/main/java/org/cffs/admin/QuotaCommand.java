package org.cffs.admin;

import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.VolumeSession;
import org.cffs.admin.text.QuotaReport;
import org.cffs.api.Quotas.Kind;
import org.cffs.cli.Accounts;
import org.cffs.cli.Durations;
import org.cffs.cli.Sizes;
import org.cffs.cli.UsageException;
import org.cffs.cli.Words;
import org.cffs.control.request.ListQuotas;
import org.cffs.control.request.SetGrace;
import org.cffs.control.request.SetLimits;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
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
final class QuotaCommand extends VolumeCommand {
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
    try (VolumeSession session =
        volume.open(changes ? VolumeSession.Mode.WRITE : VolumeSession.Mode.READ)) {
      if (limits && kind != null) {
        session.ask(new SetLimits(kind, owner.id(), softBytes, hardBytes, softFiles, hardFiles));
      }
      if (grace != null) {
        session.ask(new SetGrace(grace.toSeconds()));
      }
      report(QuotaReport.of(session.ask(owner)), found -> found.print(out()));
    }
  }

  private ListQuotas owner() {
    if (user != null && group != null) {
      throw new UsageException("give --user or --group, not both");
    }
    if (user != null) {
      return owner(Kind.USER, user);
    }
    return group == null ? new ListQuotas(null, 0) : owner(Kind.GROUP, group);
  }

  private static ListQuotas owner(Kind kind, String name) {
    Integer id = Accounts.id(kind, RawPath.of(name).bytes());
    if (id == null) {
      throw new UsageException(
          "there is no " + Words.of(kind) + " '" + name + "'; give a name or a number");
    }
    return new ListQuotas(kind, id);
  }
}
