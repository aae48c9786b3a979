package org.cffs.admin;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.cffs.admin.image.ArchiveFile;
import org.cffs.admin.session.MountSession;
import org.cffs.admin.session.PathOptions;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.VolumeSession;
import org.cffs.cli.Progress;
import org.cffs.control.request.ExportTree;
import org.cffs.control.request.Watcher;
import org.cffs.internal.format.Names;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "export",
    header = "Write a file or a tree as a tar archive, reading in the order of the disk.",
    description = {
      "The archive is in pax format, with links, holes, attributes and ACLs. It holds a"
          + " directory's contents as 'tar -C PATH -c .' would. On a mount this is for root and"
          + " the user who mounted."
    },
    footer = {
      "  cffs export /mnt/data/mail mail.tar.zst",
      "  cffs export --image disk.img /etc - | tar -t"
    })
final class ExportCommand extends Subcommand {
  @Mixin private PathOptions volume;

  @Parameters(
      index = "0",
      paramLabel = "PATH",
      converter = RawPath.Converter.class,
      description = "A file or a directory.")
  private RawPath path;

  @Parameters(
      index = "1",
      paramLabel = "TAR",
      description =
          "The archive, compressed if its name ends in .gz, .bz2, .xz or .zst; - is standard output.")
  private Path tar;

  @Override
  public Object target() {
    return path;
  }

  @Override
  void run() throws IOException {
    try (Interruption interruption = new Interruption()) {
      forEachPath("", List.of(path), unused -> export(interruption));
    }
  }

  private void export(Interruption interruption) throws IOException {
    ExportTree.Report report;
    try (VolumeSession session = volume.openHolding(List.of(path), VolumeSession.Mode.READ);
        Progress progress = Progress.ofBytes("exporting", 0);
        ArchiveFile archive = ArchiveFile.create(tar, out(), session)) {
      List<byte[]> names = Names.split(path.bytes());
      byte[] name = names.isEmpty() ? new byte[0] : names.get(names.size() - 1);
      Watcher watcher =
          (doneBytes, total) -> {
            progress.set(doneBytes);
            return !interruption.isAsked();
          };
      if (session instanceof MountSession mount) {
        mount.collectMappedPages();
      }
      report =
          session.ask(
              new ExportTree(session.inside(path), name, archive.inodesOnMount()),
              watcher,
              InputStream.nullInputStream(),
              archive.stream());
      archive.complete();
    }
    report.warnings().forEach(warning -> note(path + ": " + warning));
    report.problems().forEach(cause -> problem(path, cause));
  }
}
