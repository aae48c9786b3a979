package org.cffs.admin;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.cffs.admin.image.Listing;
import org.cffs.admin.session.ImagePaths;
import org.cffs.admin.session.ImageSession;
import org.cffs.admin.session.RawPath;
import org.cffs.api.Timestamp;
import org.cffs.internal.tree.WalkedName;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "ls",
    header = "List files and directories of an unmounted image, without changing the image.",
    customSynopsis = "cffs ls [OPTIONS] [--image] IMAGE [PATH...]",
    description = "Without a PATH it lists the top directory.",
    footer = {"  cffs ls disk.img", "  cffs ls -lR disk.img /etc"})
final class LsCommand extends ReportingCommand {
  @Mixin private ImagePaths arguments;

  @Option(
      names = {"-l", "-n", "--long"},
      description = "Also show modes, links, owners, sizes and times.")
  private boolean detailed;

  @Option(
      names = {"-R", "--recursive"},
      description = "List everything below the directory.")
  private boolean recursive;

  @Option(
      names = {"-d", "--directory"},
      description = "List a directory itself, and not what is in it.")
  private boolean itself;

  @Option(
      names = {"-i", "--inode"},
      description = "Begin each line with the inode number.")
  private boolean inodes;

  @Option(
      names = {"-h", "--human-readable"},
      description = "Show sizes in KiB, MiB and so on.")
  private boolean units;

  @Option(names = "-t", description = "Put the newest first.")
  private boolean byTime;

  @Option(names = "-S", description = "Put the largest first.")
  private boolean bySize;

  @Option(
      names = {"-r", "--reverse"},
      description = "Reverse the order.")
  private boolean reversed;

  @Option(
      names = {"-a", "-A", "-1", "--all"},
      description = "No effect: every name is listed anyway, one to a line.")
  boolean all;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  boolean help;

  @Override
  public @Nullable Object target() {
    return arguments.isEmpty() ? null : arguments.image();
  }

  @Override
  void run() throws IOException {
    if (units && arguments.isEmpty()) {
      // On its own, -h means what it does for the other commands.
      printHelp();
      return;
    }
    List<RawPath> paths = arguments.paths().isEmpty() ? List.of(RawPath.ROOT) : arguments.paths();
    try (ImageSession session = arguments.openToRead()) {
      Listing listing = new Listing(session.fileSystem(), settings(), out(), this::problem);
      forEachPath(target() + ": ", paths, path -> listing.list(path, paths.size() > 1));
      listing.finish();
    }
  }

  private Listing.Settings settings() {
    Listing.Style text = detailed ? Listing.Style.LONG : Listing.Style.NAMES;
    Listing.Depth below = recursive ? Listing.Depth.TREE : Listing.Depth.ENTRIES;
    return new Listing.Settings(
        json() ? Listing.Style.JSON : text,
        itself ? Listing.Depth.ITSELF : below,
        order(),
        inodes,
        units);
  }

  private Comparator<WalkedName> order() {
    Comparator<WalkedName> order = Comparator.comparing(WalkedName::name, Arrays::compareUnsigned);
    if (bySize) {
      order =
          Comparator.comparingLong((WalkedName name) -> -name.stat().sizeBytes())
              .thenComparing(order);
    } else if (byTime) {
      Comparator<Timestamp> oldestFirst =
          Comparator.comparingLong(Timestamp::seconds).thenComparingInt(Timestamp::nanos);
      order =
          Comparator.comparing((WalkedName name) -> name.stat().modified(), oldestFirst.reversed())
              .thenComparing(order);
    }
    return reversed ? order.reversed() : order;
  }
}
