package org.cffs.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import org.cffs.admin.image.Destination;
import org.cffs.admin.image.Extraction;
import org.cffs.admin.session.ImageArguments;
import org.cffs.admin.session.ImageSession;
import org.cffs.admin.session.RawPath;
import org.cffs.cli.CommandException;
import org.cffs.cli.Words;
import org.cffs.internal.os.Os;
import org.cffs.reader.tar.TarInput;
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
    RawPath directory = paths.get(paths.size() - 1);
    try (ImageSession session = image.openToRead()) {
      if (paths.size() == 1 && session.exists(directory) && Destination.isOccupied(directory)) {
        confirmWholeImage(directory);
      }
      if (TarInput.isArchiveName(directory.toString())) {
        note(directory + " will be a directory; for a tar archive, use 'cffs export'");
      }
      extract(session, directory);
    }
  }

  /** The lone argument may be meant as the path to extract, with the destination forgotten. */
  private void confirmWholeImage(RawPath directory) throws IOException {
    String doubt =
        "%s is also a path in the image; to copy only that, add a destination".formatted(directory);
    String deed = "the whole image into this machine's %s, which is not empty".formatted(directory);
    if (Os.LIBC.isatty(0) != 1) {
      note("extracting " + deed + "; " + doubt);
      return;
    }
    note(doubt);
    System.err.print("Extract " + deed + "? [y/N] ");
    System.err.flush();
    String answer = new BufferedReader(new InputStreamReader(in(), UTF_8)).readLine();
    if (answer == null || !answer.strip().matches("(?i)y|yes")) {
      throw new CommandException(image.path() + ": nothing was extracted");
    }
  }

  private void extract(ImageSession session, RawPath directory) throws IOException {
    try (Interruption interruption = new Interruption()) {
      long unowned =
          Extraction.run(
              session.fileSystem(), source(), directory, interruption::isAsked, this::problem);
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
