package org.cffs.mkfs;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import org.cffs.api.FormatOptions;
import org.cffs.api.Timestamp;
import org.cffs.cli.Cli;
import org.cffs.cli.Errors;
import org.cffs.cli.ExitCodes;
import org.cffs.cli.Sizes;
import org.cffs.cli.Targeted;
import org.cffs.cli.UsageException;
import org.cffs.cli.probe.Probe;
import org.cffs.cli.probe.ProbeResult;
import org.cffs.control.tree.Warnings;
import org.cffs.internal.format.Geometry;
import org.cffs.reader.Source;
import org.cffs.reader.SourceOptions;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The command line of mkfs.cffs. */
@Command(
    name = "mkfs.cffs",
    header = "Make a C-FFS file system.",
    description = {
      "Formats an image file or a block device, and can fill it from a directory or a tar archive"
          + " without root or a mount. Sizes are bytes, or take K, M, G or T: 64M, 10GiB, 1.5T.",
      "",
      "With -U and the variable SOURCE_DATE_EPOCH, the same input gives the same image byte for"
          + " byte. Modification times are then clamped to that date, and the other times equal"
          + " them.",
      ""
    },
    sortOptions = false,
    abbreviateSynopsis = true,
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:done", "1:the target or the input cannot be used", "2:wrong arguments"},
    footerHeading = "%nExamples:%n",
    footer = {
      "  mkfs.cffs -L work disk.img 10G",
      "  mkfs.cffs -d rootfs.tar.gz rootfs.img",
      "  mkfs.cffs -d rootfs --owner 0:0 --exclude '/tmp/*' rootfs.img",
      "  mkfs.cffs -F --probe /dev/sdb1"
    })
public final class MkfsCommand implements Callable<Integer>, Targeted {
  @Parameters(index = "0", paramLabel = "TARGET", description = "An image file or a block device.")
  private Path target;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "SIZE",
      converter = Sizes.Converter.class,
      description =
          "At least 16M. Creates or lengthens the image. By default the whole target, or for a"
              + " new image what -d needs.")
  private @Nullable Long sizeBytes;

  @Option(
      names = {"-q", "--quiet"},
      description = "Print only errors and warnings.")
  private boolean quiet;

  @Option(
      names = {"-n", "--dry-run"},
      description = "Show what would be made, and change nothing.")
  private boolean dryRun;

  @Option(
      names = {"-F", "--force"},
      description = "Overwrite a file system or a partition table, unless it is mounted.")
  private boolean force;

  @Mixin private Settings settings;

  @Option(
      names = {"-d", "--from"},
      paramLabel = "DIRECTORY|TAR",
      description =
          "Fill it from a directory or a tar archive, which may be compressed; - is standard"
              + " input.")
  private @Nullable Path from;

  @Mixin private SourceOptions input;

  @Option(
      names = "--offset",
      paramLabel = "BYTES",
      converter = Sizes.OffsetConverter.class,
      description =
          "Where in the target the file system starts. Without SIZE, it ends with the partition there.")
  private long offsetBytes;

  @Option(
      names = "--probe",
      description = "Measure the target by reading it, and choose the group size that suits it.")
  private boolean probe;

  @Spec private CommandSpec spec;

  private final Map<String, String> environment;

  public MkfsCommand() {
    this(System.getenv());
  }

  MkfsCommand(Map<String, String> environment) {
    this.environment = environment;
  }

  public static void main(String[] args) {
    Cli.main(new MkfsCommand(), ExitCodes.STANDARD, args);
  }

  @Override
  public Path target() {
    return target;
  }

  @Override
  public Integer call() throws IOException {
    if (probe && settings.choosesGroupSize()) {
      throw new UsageException("--probe chooses the group size, so it cannot go with -g");
    }
    if (from == null && !input.patterns().isEmpty()) {
      throw new UsageException("--exclude leaves files out of the input, so it needs -d");
    }
    Warnings warnings = new Warnings();
    warnIfSizeMayMeanBlocks(warnings);
    Origin origin = Origin.of(environment.get("SOURCE_DATE_EPOCH"), input.owner());
    FormatOptions options = settings.toOptions(origin);
    Report report = new Report(spec.commandLine().getOut(), quiet);
    try (Target place = new Target(target, offsetBytes, !dryRun)) {
      long lengthBytes = sizeBytes == null ? place.defaultSizeBytes() : sizeBytes;
      place.requireWithinPartition(lengthBytes);
      String occupant = place.occupant(lengthBytes);
      if (occupant != null && !force && !dryRun) {
        throw new IOException("it holds " + occupant + "; use -F to overwrite that");
      }
      MkfsRun job = new MkfsRun(place, options, origin, sizeBytes, from != null);
      if (probe) {
        fitToDevice(options, place);
      }
      try (Source source = from == null ? null : read(from, place, origin, warnings)) {
        report.print(target, dryRun ? job.plan(source) : job.run(source, quiet, warnings));
      }
      if (dryRun) {
        report.printDryRun(force ? null : occupant);
      }
    }
    PrintWriter err = spec.commandLine().getErr();
    warnings.list().forEach(line -> err.println("mkfs.cffs: " + Errors.oneLine(line)));
    err.flush();
    return 0;
  }

  private Source read(Path path, Target place, Origin origin, Warnings warnings)
      throws IOException {
    Timestamp now = Timestamp.of(origin.clock().instant());
    return Source.read(
        path,
        true,
        System.in,
        new Source.Purpose(input, place.status(), origin.owner(), now, quiet, warnings));
  }

  /** After -b, mke2fs takes a size without a unit as a count of blocks. */
  private void warnIfSizeMayMeanBlocks(Warnings warnings) {
    if (sizeBytes == null || !settings.choosesBlockSize()) {
      return;
    }
    String given = spec.positionalParameters().get(1).originalStringValues().get(0);
    if (given.matches("[0-9]+")) {
      warnings.add(
          "the size %s counts bytes (%s), and not blocks as it would for mke2fs; give it a unit, such as B or G"
              .formatted(given, Sizes.format(sizeBytes)));
    }
  }

  private void fitToDevice(FormatOptions options, Target place) throws IOException {
    ProbeResult result =
        place.sizeBytes() < Geometry.MIN_SIZE_BYTES
            ? null
            : Probe.run(target, offsetBytes, Probe.DEFAULT_BUDGET);
    if (result == null || result.unreliable()) {
      LoggerFactory.getLogger(MkfsCommand.class)
          .warn(
              "{}: reading it does not reach a disk, so the group size stays the default", target);
    } else {
      options.groupBytes(result.groupBytes());
    }
  }
}
