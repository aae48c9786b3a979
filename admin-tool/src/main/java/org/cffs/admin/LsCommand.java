package org.cffs.admin;

import java.io.IOException;
import org.cffs.admin.image.Listing;
import org.cffs.admin.session.ImageArguments;
import org.cffs.admin.session.ImageSession;
import org.cffs.admin.session.RawPath;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "ls",
    header = "List a directory of an unmounted image, without changing the image.",
    footer = {"  cffs ls disk.img", "  cffs ls -lR disk.img /etc"})
final class LsCommand extends ReportingCommand {
  @Mixin private ImageArguments image;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "PATH",
      converter = RawPath.Converter.class,
      description = "What to list. By default, the top directory.")
  private RawPath path = RawPath.ROOT;

  @Option(
      names = {"-l", "--long"},
      description = "Also show modes, links, owners, sizes and times.")
  private boolean detailed;

  @Option(
      names = {"-R", "--recursive"},
      description = "List everything below the directory.")
  private boolean recursive;

  @Override
  public Object target() {
    return image.path() + ": " + path;
  }

  @Override
  void run() throws IOException {
    Listing.Style text = detailed ? Listing.Style.LONG : Listing.Style.NAMES;
    try (ImageSession session = image.openToRead()) {
      new Listing(
              session.fileSystem(),
              json() ? Listing.Style.JSON : text,
              recursive,
              out(),
              this::problem)
          .list(path);
    }
  }
}
