package org.cffs.admin;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.cffs.admin.session.NamedPath;
import org.cffs.admin.session.PathOptions;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.VolumeSession;
import org.cffs.api.Caller;
import org.cffs.api.FileType;
import org.cffs.api.Timestamp;
import org.cffs.api.Volume;
import org.cffs.cli.Progress;
import org.cffs.cli.Sizes;
import org.cffs.cli.UsageException;
import org.cffs.control.request.DescribeVolume;
import org.cffs.control.request.ImportTree;
import org.cffs.control.tree.Warnings;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.reader.Source;
import org.cffs.reader.SourceOptions;
import org.cffs.reader.tar.TarInput;
import org.cffs.reader.tree.Census;
import org.cffs.reader.tree.TreeStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "import",
    header = "Copy a directory, a file or a tar archive in, whole or not at all.",
    description = {
      "The tree is laid out for fast reading, and keeps its links, holes, times and attributes."
          + " On a mount this is for root and the user who mounted; only root keeps owners there."
    },
    footer = {
      "  cffs import linux.tar.xz /mnt/data/linux",
      "  git archive HEAD | cffs import - /mnt/data/snapshot",
      "  cffs import --image disk.img fstab /etc/fstab"
    })
final class ImportCommand extends Subcommand {
  @Mixin private PathOptions volume;
  @Mixin private SourceOptions input;

  @Option(names = "--no-unpack", description = "Copy an archive as the file that it is.")
  private boolean noUnpack;

  @Parameters(
      index = "0",
      paramLabel = "SOURCE",
      description =
          "A directory, a file, or an archive to unpack; - is an archive on standard input.")
  private Path from;

  @Parameters(
      index = "1",
      paramLabel = "DESTINATION",
      converter = RawPath.Converter.class,
      description = "The new name of the copy, or of the directory with the archive's contents.")
  private RawPath destination;

  private final Warnings warnings = new Warnings();

  @Override
  public Object target() {
    return destination;
  }

  @Override
  void run() throws IOException {
    if (noUnpack && Source.isStandardInput(from)) {
      throw new UsageException("--no-unpack needs a file, and cannot go with -");
    }
    try (Interruption interruption = new Interruption()) {
      forEachPath("", List.of(destination), path -> importAs(NamedPath.of(path), interruption));
    }
  }

  private void importAs(NamedPath target, Interruption interruption) throws IOException {
    try (VolumeSession session =
        volume.openHolding(List.of(target.directory()), VolumeSession.Mode.WRITE)) {
      if (session.typeOf(target) != null) {
        throw new IOException("it exists already; give a new name");
      }
      if (!session.exists(target.directory())) {
        throw new IOException("its directory does not exist");
      }
      byte[] directory = session.inside(target.directory());
      try (Source source = read(session, interruption)) {
        if (target.slashed() && !source.isTree()) {
          throw new IOException("no such directory; a file needs a name without a / at its end");
        }
        ImportTree request =
            new ImportTree(directory, target.name().bytes(), source.isTree(), source.isArchive());
        copy(session, source, target, request, interruption).warnings().forEach(warnings::add);
      }
    }
    warnings.list().forEach(this::note);
    if (interruption.isAsked()) {
      note(destination + ": it was imported whole before it could be interrupted");
    }
  }

  private Source read(VolumeSession session, Interruption interruption) throws IOException {
    FileStatus image = session.isMounted() ? null : FileStatus.of(session.source().path());
    Caller self = new Caller(Os.LIBC.geteuid(), Os.LIBC.getegid(), 0);
    interruption.exitAtOnce(() -> note(destination + ": interrupted; nothing was imported"));
    try {
      boolean unpack = !noUnpack && (!Files.isRegularFile(from) || TarInput.isArchive(from));
      return Source.read(
          from,
          unpack,
          in(),
          new Source.Purpose(input, image, self, Timestamp.of(Instant.now()), false, warnings));
    } finally {
      interruption.exitAtOnce(null);
    }
  }

  private ImportTree.Report copy(
      VolumeSession session,
      Source source,
      NamedPath target,
      ImportTree request,
      Interruption interruption)
      throws IOException {
    Volume geometry = session.ask(new DescribeVolume());
    Census census = source.count(geometry);
    if (census.dataBytes() > geometry.capacityBytes()) {
      throw new IOException(
          "no space for the %s of input; nothing was imported"
              .formatted(Sizes.format(census.dataBytes())));
    }
    try (Progress progress = Progress.ofBytes("importing", TreeStream.workBytes(census));
        InputStream tree = source.stream(census, progress);
        OutputStream name =
            session.changing(target, source.isTree() ? FileType.DIRECTORY : FileType.REGULAR)) {
      return session.ask(request, (done, total) -> !interruption.isAsked(), tree, name);
    }
  }
}
