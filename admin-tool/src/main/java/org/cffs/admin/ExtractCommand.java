package org.cffs.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.List;
import org.cffs.Cffs;
import org.cffs.admin.image.Destination;
import org.cffs.admin.image.Extraction;
import org.cffs.admin.session.ImagePaths;
import org.cffs.admin.session.ImageSession;
import org.cffs.admin.session.NamedPath;
import org.cffs.admin.session.RawPath;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.cli.CommandException;
import org.cffs.cli.UsageException;
import org.cffs.cli.Words;
import org.cffs.internal.os.Os;
import org.cffs.reader.tar.TarInput;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "extract",
    header = "Copy files out of an unmounted image, without changing the image.",
    customSynopsis = "cffs extract [OPTIONS] [--image] IMAGE [PATH...] DIRECTORY",
    description = {
      "Copies a file, or the contents of a directory (by default the top), into DIRECTORY. With"
          + " several paths, each keeps its own name there.",
      "",
      "Links, holes, times, devices and attributes are kept, and for root also owners. Nothing"
          + " is overwritten, and nothing is written outside DIRECTORY."
    },
    footer = {"  cffs extract disk.img restored", "  cffs extract disk.img /etc/fstab ."})
final class ExtractCommand extends Subcommand {
  @Mixin private ImagePaths arguments;

  @Override
  public @Nullable Object target() {
    return arguments.isEmpty() ? null : arguments.image();
  }

  @Override
  void run() throws IOException {
    Path image = arguments.image();
    List<RawPath> paths = arguments.paths();
    if (paths.isEmpty()) {
      throw new UsageException("DIRECTORY is missing; say where the files should go");
    }
    RawPath directory = paths.get(paths.size() - 1);
    List<RawPath> sources =
        paths.size() == 1 ? List.of(RawPath.ROOT) : paths.subList(0, paths.size() - 1);
    try (ImageSession session = arguments.openToRead()) {
      if (paths.size() == 1 && session.exists(directory) && Destination.isOccupied(directory)) {
        confirmWholeImage(directory);
      }
      if (TarInput.isArchiveName(directory.toString())) {
        note(directory + " will be a directory; for a tar archive, use 'cffs export'");
      }
      try (Interruption interruption = new Interruption()) {
        forEachPath(
            image + ": ",
            sources,
            source -> extract(session, source, directory, sources.size() > 1, interruption));
      }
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
      throw new CommandException(target() + ": nothing was extracted");
    }
  }

  private void extract(
      ImageSession session,
      RawPath source,
      RawPath directory,
      boolean keepName,
      Interruption interruption)
      throws IOException {
    FileSystem fileSystem = session.fileSystem();
    RawPath into = directory;
    boolean follow = source.toString().endsWith("/");
    if (keepName && Cffs.resolve(fileSystem, source.bytes(), follow).type() == FileType.DIRECTORY) {
      into = Destination.makeInside(directory, NamedPath.of(source).name());
    }
    long unowned = Extraction.run(fileSystem, source, into, interruption::isAsked, this::problem);
    if (unowned > 0) {
      note(
          "the owner or group of "
              + Words.count(unowned, "file")
              + " was not kept; that needs root");
    }
    if (interruption.isAsked()) {
      throw new IOException("interrupted; the files that were extracted are whole");
    }
  }
}
