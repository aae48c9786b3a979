package org.cffs.admin;

import java.io.IOException;
import java.util.List;
import org.cffs.admin.image.Extraction;
import org.cffs.admin.session.ImageArguments;
import org.cffs.admin.session.ImageSession;
import org.cffs.admin.session.RawPath;
import org.cffs.cli.Words;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "extract",
    header = "Copy files out of an unmounted image, without changing the image.",
    description = {
      "Links, holes, times, devices and attributes are kept, and for root also owners. Nothing"
          + " is overwritten, and nothing is written outside DIRECTORY."
    },
    footer = {"  cffs extract disk.img restored", "  cffs extract disk.img /etc/fstab ."})
final class ExtractCommand extends Subcommand {
  @Mixin private ImageArguments image;

  @Parameters(
      index = "1..2",
      arity = "1..2",
      paramLabel = "[PATH] DIRECTORY",
      hideParamSyntax = true,
      converter = RawPath.Converter.class,
      description =
          "A file, or a directory whose contents to copy (by default the top), and where to put them.")
  private List<RawPath> paths;

  @Override
  public Object target() {
    return image.path() + ": " + source();
  }

  @Override
  void run() throws IOException {
    try (Interruption interruption = new Interruption();
        ImageSession session = image.openToRead()) {
      long unowned =
          Extraction.run(
              session.fileSystem(),
              source(),
              paths.get(paths.size() - 1),
              interruption::isAsked,
              this::problem);
      if (unowned > 0) {
        note(
            "the owner or group of "
                + Words.count(unowned, "file")
                + " was not kept; that needs root");
      }
      if (interruption.isAsked()) {
        problem(target(), "interrupted; the files that were extracted are whole");
      }
    }
  }

  private RawPath source() {
    return paths.size() == 2 ? paths.get(0) : RawPath.ROOT;
  }
}
